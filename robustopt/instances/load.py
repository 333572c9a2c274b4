"""From a file to an instance."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from robustopt.errors import InputError
from robustopt.instances.formats.catalog import FORMATS
from robustopt.instances.generators.catalog import with_uncertainty
from robustopt.instances.instance import AnyInstance, Instance
from robustopt.instances.reading import ADJUSTMENTS, ReadOptions
from robustopt.options import derive_seed


def load(path: str | Path, **options: Any) -> AnyInstance:
    """Read an instance. The keywords are the fields of ``ReadOptions``."""
    choices = ReadOptions(**options)
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
        fitting = [FORMATS[choices.format]] if choices.format else [each for each in FORMATS if each.resembles(text)]
        if not fitting:
            raise InputError("the file is empty" if not text.strip() else "the format is not recognised")
        read = fitting[0].read(text, choices)
        return _posed(replace(read if isinstance(read, Instance) else Instance(read), name=Path(path).name), choices)
    except (InputError, OSError) as error:
        raise InputError(f"{path}: {error}") from None


def _posed(instance: AnyInstance, choices: ReadOptions) -> AnyInstance:
    rng = np.random.default_rng(derive_seed(choices.seed, "load"))
    if choices.sample is not None:
        instance = instance.sample(choices.sample, rng)
    given = {name: getattr(choices, name) for name in ADJUSTMENTS if getattr(choices, name) is not None}
    instance = replace(instance, problem=instance.problem.adjust(given, rng))
    if choices.offline:
        return replace(instance, uncertainty=None, offline=True)
    if choices.k is None:
        return instance
    k, inflation = (
        v.split(",") if isinstance(v, str) and v != "break_even" else v for v in (choices.k, choices.inflation)
    )
    return with_uncertainty(instance, k=k, inflation=inflation or "break_even")
