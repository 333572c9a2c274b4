"""How far from optimal is an algorithm, really?

The names below are the public API. Everything else may change between releases.
"""

import importlib
import sys
from types import ModuleType
from typing import Any

_HOMES = {
    "compare": "compare",
    "load": "instances.load",
    "generate": "instances.generators.catalog",
    "Instance": "instances.instance",
    "Interval": "interval",
    "Result": "results",
    "InputError": "errors",
    "NotApplicable": "errors",
    "RobustoptError": "errors",
}
__all__ = list(_HOMES)


class _Package(ModuleType):
    """Imports each public name on first use, so that ``robustopt --help`` need not wait for Pyomo."""

    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'robustopt' has no attribute {name!r}")
        return getattr(importlib.import_module(f"robustopt.{_HOMES[name]}"), name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module ``compare`` must not hide the function of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
