"""Values of flags that several commands share."""

import json
from collections.abc import Iterable
from typing import Any

from robustopt.errors import InputError


def parse_params(settings: Iterable[str] | None) -> dict[str, Any]:
    """``NAME=VALUE`` settings, where a value is JSON if it reads as such and text otherwise."""
    params = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--param takes NAME=VALUE, not {setting!r}")
        try:
            params[name] = json.loads(value)
        except ValueError:
            params[name] = value
    return params
