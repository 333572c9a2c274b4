"""The public API, which ``robustopt`` hands out by name. Every later release keeps it; all else may change."""

from robustopt.approx.catalog import algorithm
from robustopt.approx.offline.augment import augment
from robustopt.compare import compare
from robustopt.errors import InputError, NotApplicable, RobustoptError
from robustopt.hunt.conformance import check
from robustopt.hunt.search import search
from robustopt.hunt.validate import validate
from robustopt.instances.generators.catalog import generate, generator
from robustopt.instances.instance import Instance
from robustopt.instances.load import load
from robustopt.interval import Interval
from robustopt.models.formulations import formulation
from robustopt.planning import apply
from robustopt.policy import RecoursePolicy, State, UnionPolicy
from robustopt.problems.base import problem_type
from robustopt.problems.covering import CoveringProblem
from robustopt.problems.facility_location import FacilityLocation
from robustopt.problems.matroid import MatroidProblem
from robustopt.problems.max_tsp import MaxHam, MaxTsp
from robustopt.problems.min_cut import MinCut
from robustopt.problems.multicut import Multicut
from robustopt.problems.scheduling import Scheduling
from robustopt.problems.scheduling_objective import LoadObjective
from robustopt.problems.set_cover import SetCover
from robustopt.problems.spanning_tree import SpanningTree
from robustopt.problems.steiner_forest import SteinerForest
from robustopt.problems.steiner_tree import SteinerTree
from robustopt.problems.tour import Tour
from robustopt.problems.vertex_cover import VertexCover
from robustopt.results import Result
from robustopt.sweep.run import report_sweeps, run_sweep
from robustopt.tree_playout import Decision, Situation
from robustopt.uncertainty.budgeted import Budgeted, PSystem
from robustopt.uncertainty.explicit import Explicit
from robustopt.uncertainty.k_robust import KRobust, SubsetKRobust
from robustopt.uncertainty.sampler import Sampler
from robustopt.uncertainty.scenario_tree import ScenarioTree

__all__ = [
    "Budgeted",
    "CoveringProblem",
    "Decision",
    "Explicit",
    "FacilityLocation",
    "InputError",
    "Instance",
    "Interval",
    "KRobust",
    "LoadObjective",
    "MatroidProblem",
    "MaxHam",
    "MaxTsp",
    "MinCut",
    "Multicut",
    "NotApplicable",
    "PSystem",
    "RecoursePolicy",
    "Result",
    "RobustoptError",
    "Sampler",
    "ScenarioTree",
    "Scheduling",
    "SetCover",
    "Situation",
    "SpanningTree",
    "State",
    "SteinerForest",
    "SteinerTree",
    "SubsetKRobust",
    "Tour",
    "UnionPolicy",
    "VertexCover",
    "algorithm",
    "apply",
    "augment",
    "check",
    "compare",
    "formulation",
    "generate",
    "generator",
    "load",
    "problem_type",
    "report_sweeps",
    "run_sweep",
    "search",
    "validate",
]
