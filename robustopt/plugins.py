"""Users' own code: algorithms, generators and problems from their files, modules and entry points.

Only what a user names on the command line, in a config or in an installed package is imported. Nothing in an
instance file ever is.
"""

import functools
import hashlib
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Iterable
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from robustopt.approx.catalog import ALGORITHMS, Algorithm, find_algorithm
from robustopt.errors import InputError, unknown
from robustopt.instances.instance import AnyInstance
from robustopt.scope import Scope

ALGORITHM_GROUP = "robustopt.algorithms"
"""Entry points that each name one algorithm."""
PLUGIN_GROUP = "robustopt.plugins"
"""Entry points that each name a module, whose decorators register whatever it holds."""


def import_file(path: str | Path) -> ModuleType:
    """Import a Python file once. It can import its neighbours, as it could when run as a script."""
    file = Path(path).resolve()
    if not file.is_file():
        raise InputError(f"{path}: there is no such file")
    name = f"robustopt_plugin_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    if name not in sys.modules:
        if (spec := importlib.util.spec_from_file_location(name, file)) is None:
            raise InputError(f"{path}: not a Python file")
        if str(file.parent) not in sys.path:
            sys.path.append(str(file.parent))
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            # Compiled afresh: a cached copy is judged by its age in whole seconds, and might hide an edit.
            exec(compile(file.read_bytes(), file, "exec"), vars(sys.modules[name]))
        except Exception as error:
            del sys.modules[name]
            raise InputError(f"{path}: importing it raised {type(error).__name__}: {error}") from error
    return sys.modules[name]


def load_plugins(files: Iterable[str | Path] = ()) -> None:
    """Import these files or modules, and the installed plug-ins."""
    _load_installed()
    for each in files:
        _import(str(each))


@functools.cache
def _load_installed() -> None:
    for entry in entry_points(group=PLUGIN_GROUP):
        _import(entry.module)


def _import(source: str) -> ModuleType:
    if source.endswith(".py") or "/" in source:
        return import_file(source)
    try:
        return importlib.import_module(source)
    except Exception as error:
        raise InputError(f"{source}: importing it raised {type(error).__name__}: {error}") from error


def locate(address: str) -> Any:
    """What ``file.py:name`` or ``module:name`` refers to."""
    source, _, name = address.rpartition(":")
    module = _import(source)
    if not hasattr(module, name):
        own = (key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__)
        raise InputError(f"{source}: {unknown('name', name, own)}")
    return getattr(module, name)


def resolve_algorithm(choice: str | Algorithm | Callable[..., Any], instance: AnyInstance) -> Algorithm:
    """The algorithm meant by a name, an address, an entry point's name, or a function or class.

    A function without our decorator is taken to be for the instance at hand.
    """
    if isinstance(choice, Algorithm):
        return choice
    if isinstance(choice, str):
        if ":" in choice:
            return _adopt(locate(choice), choice.rpartition(":")[2], instance)
        if choice.endswith(".py"):
            raise InputError(f"name the algorithm in the file too, as in {choice}:name")
        if not any(each.name == choice for each in ALGORITHMS):
            for entry in entry_points(group=ALGORITHM_GROUP, name=choice):
                return _adopt(locate(f"{entry.module}:{entry.attr}"), choice, instance)
        return find_algorithm(choice, instance)
    if isinstance(choice, functools.partial) and not choice.args:
        return resolve_algorithm(choice.func, instance).with_params(**choice.keywords)
    return _adopt(choice, getattr(choice, "__name__", type(choice).__name__), instance)


def _adopt(run: Any, name: str, instance: AnyInstance) -> Algorithm:
    if isinstance(run, Algorithm):
        return run
    if not callable(run) or not inspect.signature(run).parameters:
        raise InputError(f"{name} is not an algorithm: expected a function or class of one argument")
    if registered := [each for each in ALGORITHMS if each.run is run]:
        return max(registered, key=lambda each: each.scope.covers(instance))
    # A name of its own, or the claims about its built-in namesake would be held against it.
    name = f"own_{name}" if any(each.name == name for each in ALGORITHMS) else name
    randomized = "rng" in inspect.signature(run).parameters
    return Algorithm(name, Scope(instance.family), run, randomized=randomized, bound=getattr(run, "bound", None))
