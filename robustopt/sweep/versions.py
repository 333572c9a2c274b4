"""Which code made a record. A version is a digest of source files, so any edit that could change a figure shows."""

import ast
import functools
import hashlib
import inspect
import platform
import sys
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
_NO_FIGURES = ("cli", "report", "hunt", "sweep")
"""The parts of robustopt that no stored figure depends on."""


@functools.cache
def package_versions() -> dict[str, str]:
    names = "robustopt", "highspy", "pyomo", "numpy", "scipy", "networkx", "hydra-core"
    return {"python": platform.python_version()} | {name: version(name) for name in names}


def code_version(*things: Any) -> str:
    """Of robustopt and HiGHS, and of those among these functions and classes that are a user's own."""
    own = sorted({module_version(name) for name in map(own_module, things) if name})
    return hashlib.sha256(" ".join([_our_version(), *own]).encode()).hexdigest()[:16]


@functools.cache
def _our_version() -> str:
    files = (file for file in _PACKAGE.rglob("*.py") if file.relative_to(_PACKAGE).parts[0] not in _NO_FIGURES)
    return _digest(files) + package_versions()["highspy"]


def own_module(thing: Any) -> str | None:
    """The module of a function or class, if that is not part of robustopt."""
    while isinstance(thing, functools.partial):
        thing = thing.func
    name: str = getattr(inspect.unwrap(thing), "__module__", None) or type(thing).__module__
    return None if name.partition(".")[0] == "robustopt" else name


@functools.cache
def module_version(name: str) -> str:
    return _digest(source_files(name))


@functools.cache
def source_files(name: str) -> frozenset[Path]:
    """The module's whole package or, for a lone file, it and the neighbours that it imports."""
    top = sys.modules.get(name.partition(".")[0])
    if folders := getattr(top, "__path__", None):
        return frozenset(file for folder in folders for file in Path(folder).rglob("*.py"))
    file = getattr(top, "__file__", None)
    return frozenset(_with_neighbours(Path(file)) if file and Path(file).is_file() else ())


def _with_neighbours(file: Path) -> set[Path]:
    found, waiting = set(), [file]
    while waiting:
        if (each := waiting.pop()) not in found:
            found.add(each)
            for name in _imported(each) - {"robustopt"}:
                waiting += [*file.parent.glob(f"{name}.py"), *(file.parent / name).rglob("*.py")]
    return found


def _imported(file: Path) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    return {name.partition(".")[0] for name in names}


def _digest(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(file.read_bytes()).digest() for file in sorted(files))).hexdigest()
