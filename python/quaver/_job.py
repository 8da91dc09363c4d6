"""From a path or a dict, with arrays anywhere in it, to a job of the library."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from ctypes import byref, c_void_p
from typing import Any

import numpy as np

from ._library import StrPath, call, lib
from .errors import InputError

Job = StrPath | Mapping[str, Any]


def takes_matrix(path: tuple[str, ...]) -> bool:
    keys = [key.lower() for key in path[-3:]]
    return keys[-2:-1] == ["matrices"] or keys[-3:-1] in (["matrices", "recovery"], ["matrices", "influence"])


def is_array(value: Any) -> bool:
    return hasattr(value, "tocoo") or np.ndim(value) > 0


def plain(value: Any, path: tuple[str, ...], arrays: dict[str, Any]) -> Any:
    """What JSON can hold. Matrices and samples move to `arrays`, under the path of their key."""
    name = ".".join(path)
    if isinstance(value, Mapping):
        return {str(key): plain(item, (*path, str(key)), arrays) for key, item in value.items()}
    if (path[-1:] == ("array",) or takes_matrix(path)) and is_array(value):
        arrays[name] = value
        return name if path[-1] == "array" else {"array": name}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item, (*path, str(k)), arrays) for k, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"{name}: a job cannot hold a {type(value).__name__} here; give a number, text, list or dict")


def reals(name: str, values: Any) -> np.ndarray[Any, np.dtype[np.float64]]:
    if np.iscomplexobj(values) or np.ma.is_masked(values):
        raise InputError(f"{name}: this array is complex or has masked values; give real ones")
    return np.ascontiguousarray(values, dtype=np.float64)


def add_array(job: c_void_p, name: str, array: Any) -> None:
    if np.ndim(array) > 2:
        raise InputError(f"{name}: this array has {np.ndim(array)} dimensions; give a vector or a matrix")
    shape = (*np.shape(array), 1)[:2]
    if hasattr(array, "tocoo"):
        entries = array.reshape(shape).tocoo()
        parts = [*(np.ascontiguousarray(i, np.int64) for i in (entries.row, entries.col)), reals(name, entries.data)]
        call(lib.qv_job_add_sparse, job, name.encode(), *shape, len(entries.data), *(part.ctypes for part in parts))
    else:
        call(lib.qv_job_add_dense, job, name.encode(), *shape, reals(name, array).ctypes)


def as_yaml(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, indent=1).encode()


@contextmanager
def opened(job: Job, settings: Mapping[str, Any] | None) -> Iterator[c_void_p]:
    """A dict's paths are relative to the current folder."""
    handle = c_void_p()
    arrays: dict[str, Any] = {}
    try:
        if isinstance(job, Mapping):
            call(lib.qv_job_parse, as_yaml(plain(job, (), arrays)), b"<dict>", byref(handle))
        else:
            call(lib.qv_job_load, os.fsencode(job), byref(handle))
        for key, value in (settings or {}).items():
            call(lib.qv_job_set, handle, key.encode(), as_yaml(plain(value, tuple(key.split(".")), arrays)))
        for name, array in arrays.items():
            add_array(handle, name, array)
        yield handle
    finally:
        lib.qv_job_free(handle)
