"""How far from optimal is an algorithm, really? The public names are those of ``robustopt.api``."""

import importlib
import importlib.util
import sys
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from robustopt.api import *  # noqa: F403


class _Package(ModuleType):
    """Imports the API on first use, so that ``robustopt --help`` need not wait for Pyomo."""

    def __getattr__(self, name: str) -> Any:
        # Tools probe for private names, and ``from robustopt import cli`` for a module that is not yet imported.
        probe = name.startswith("_") or not name.isidentifier() or importlib.util.find_spec(f"robustopt.{name}")
        if not probe or name in ("compare", "__all__"):
            api = importlib.import_module("robustopt.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'robustopt' has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module ``compare`` must not hide the function of that name.
        if not (name == "compare" and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return list(self.__all__)


sys.modules[__name__].__class__ = _Package
