"""Time-history response of structures in reduced space.

A job is the path of a YAML file, or a dict with the same keys, in which matrices and signals may be arrays. `set`
overrides its keys, as in {"basis.method": "full"}. Every analysis also takes the keywords of `Options`.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from ctypes import byref, c_void_p
from typing import TYPE_CHECKING, Any

from ._analysis import Options, analyse
from ._job import Job, opened
from ._library import StrPath, call, lib
from .errors import InputError, NumericError, OutputError, QuaverError, QuaverWarning
from .result import Envelope, Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Envelope", "InputError", "Job", "NumericError", "Options", "OutputError", "QuaverError", "QuaverWarning", "Result",
    "check", "compare", "expand", "load", "modes", "record", "reduce", "run",
]  # fmt: skip
__version__: str = lib.qv_version().decode()

Settings = Mapping[str, Any] | None


def run(job: Job, *, set: Settings = None, verify: bool = False, **options: Unpack[Options]) -> Result:
    """Model, basis, response and expansion. `verify` also solves the full model, and compares."""
    with opened(job, set) as handle:
        return analyse(lib.qv_run, [handle], options, verify=verify)


def modes(
    job: Job,
    count: int = 10,
    *,
    method: str = "modal",
    closed: Sequence[str] = (),
    set: Settings = None,
    **options: Unpack[Options],
) -> Result:
    """The lowest frequencies and shapes, without the contacts unless some are named as `closed`."""
    if count < 1:
        raise InputError(f"the count of modes must be 1 or more, not {count}")
    names = (closed if isinstance(closed, str) else ",".join(closed)).encode() or None
    with opened(job, set) as handle:
        return analyse(lib.qv_modes, [handle], options, mode_count=count, mode_method=method.encode(), closed=names)


def reduce(job: Job, *, set: Settings = None, **options: Unpack[Options]) -> Result:
    """The reduced model alone; see `Result.matrix`."""
    with opened(job, set) as handle:
        return analyse(lib.qv_reduce, [handle], options)


def check(job: Job, *, set: Settings = None, **options: Unpack[Options]) -> Result:
    """Validate a job, and describe its model and its cost without solving."""
    with opened(job, set) as handle:
        return analyse(lib.qv_check, [handle], options)


def record(request: Job, *, set: Settings = None, **options: Unpack[Options]) -> Result:
    """Describe a ground motion. The request has a signal as `record`, and may have `spectrum` and `pair`."""
    with opened(request, set) as handle:
        return analyse(lib.qv_ground_motion, [handle], options)


def expand(stored: StrPath, request: Job, *, set: Settings = None, **options: Unpack[Options]) -> Result:
    """New outputs from a stored run. The request has the key `outputs`, as a job does."""
    with opened(request, set) as handle:
        return analyse(lib.qv_expand, [os.fsencode(stored), handle], options)


def compare(stored: StrPath, reference: StrPath, **options: Unpack[Options]) -> Result:
    """The errors of one stored run against another, and MAC and TRAC."""
    return analyse(lib.qv_compare, [os.fsencode(stored), os.fsencode(reference)], options)


def load(stored: StrPath) -> Result:
    """Open a run's folder, or its results.h5."""
    handle = c_void_p()
    call(lib.qv_result_open, os.fsencode(stored), byref(handle))
    return Result(handle)
