import pytest

from robustopt.report.trial import Trial


@pytest.fixture(scope="session")
def trial():
    """Make a trial whose optimum is 10 from ``{algorithm: (lower ratio, upper ratio) or a whole row}``."""

    def row(name, ratio):
        if isinstance(ratio, dict):
            return {"name": name} | ratio
        lower, upper = ratio
        value = {"lower": 10 * lower, "upper": upper and 10 * upper}
        claim = {"id": "X-1", "verdict": "holds", "bound": 4, "subject": "ratio", "tightness": lower / 4}
        return {
            "name": name,
            "status": "ok",
            "value": value,
            "ratio": {"lower": lower, "upper": upper},
            "claims": [claim],
        }

    def make(name, ratios, **fields):
        result = {
            "instance": {"name": name, "family": "robust", "problem": "set_cover"},
            "optimum": {"status": "optimal", "lower": 10, "upper": 10, "first_stage": [0]},
            "algorithms": [row(*each) for each in ratios.items()],
        }
        return Trial(name=name, result=result, **fields)

    return make
