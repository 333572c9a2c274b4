"""Our own format."""

import json

from robustopt.errors import InputError
from robustopt.instances.formats.catalog import file_format
from robustopt.instances.instance import AnyInstance, Instance
from robustopt.instances.reading import ReadOptions


@file_format("json", resembles=lambda text: text.lstrip().startswith("{"))
def read_json(text: str, options: ReadOptions) -> AnyInstance:
    """robustopt's own instance file."""
    try:
        return Instance.from_json(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
