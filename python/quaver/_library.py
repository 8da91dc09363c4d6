"""The C functions, and their failures as exceptions."""

import ctypes
import os
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from .errors import InputError, NumericError, OutputError, QuaverError

StrPath = str | os.PathLike[str]
Progress = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)

MESSAGE_SIZE = 2048
EXCEPTIONS: dict[int, type[Exception]] = {1: InputError, 2: NumericError, 3: MemoryError, 4: OutputError}
POINTER, TEXT, SIZE = c_void_p, c_char_p, c_size_t
ANALYSIS = [POINTER] * 4  # job, options, result, error
SERIES = (ctypes.POINTER(c_double), [POINTER, TEXT, POINTER])

SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "version": (TEXT, []),
    "job_load": (c_int, [TEXT, POINTER, POINTER]),
    "job_parse": (c_int, [TEXT, TEXT, POINTER, POINTER]),
    "job_set": (c_int, [POINTER, TEXT, TEXT, POINTER]),
    "job_add_dense": (c_int, [POINTER, TEXT, SIZE, SIZE, POINTER, POINTER]),
    "job_add_sparse": (c_int, [POINTER, TEXT, SIZE, SIZE, SIZE, POINTER, POINTER, POINTER, POINTER]),
    "job_free": (None, [POINTER]),
    "options_create": (POINTER, []),
    "options_free": (None, [POINTER]),
    "options_set_threads": (None, [POINTER, c_int]),
    "options_set_progress": (None, [POINTER, Progress, POINTER]),
    "options_set_verify": (None, [POINTER, c_int]),
    "options_set_mode_count": (None, [POINTER, c_int]),
    "options_set_mode_method": (None, [POINTER, TEXT]),
    "options_set_closed": (c_int, [POINTER, TEXT]),
    "options_set_formats": (c_int, [POINTER, TEXT]),
    "options_set_journal": (c_int, [POINTER, TEXT]),
    **dict.fromkeys(["run", "modes", "reduce", "check", "ground_motion"], (c_int, ANALYSIS)),
    "expand": (c_int, [TEXT, *ANALYSIS]),
    "compare": (c_int, [TEXT, TEXT, *ANALYSIS[1:]]),
    "result_open": (c_int, [TEXT, POINTER, POINTER]),
    "result_json": (TEXT, [POINTER]),
    **dict.fromkeys(["result_history", "result_envelope", "result_envelope_times"], SERIES),
    "result_envelope_points": (SIZE, [POINTER, TEXT, POINTER, POINTER]),
    "result_shape": (SERIES[0], [POINTER, SIZE, POINTER]),
    "result_matrix": (c_int, [POINTER, TEXT, POINTER, POINTER, POINTER]),
    "result_check_folder": (c_int, [TEXT, POINTER]),
    "result_write": (c_int, [POINTER, TEXT, POINTER]),
    "result_free": (None, [POINTER]),
}


def load() -> ctypes.CDLL:
    """QUAVER_LIBRARY names another build, as when the package runs from its source."""
    library = ctypes.CDLL(os.environ.get("QUAVER_LIBRARY") or str(Path(__file__).parent / "native/libquaver.so"))
    for name, (returned, arguments) in SIGNATURES.items():
        function = getattr(library, "qv_" + name)
        function.restype, function.argtypes = returned, arguments
    return library


lib = load()


def call(function: Any, *arguments: Any) -> None:
    """For the functions whose last argument receives a message."""
    message = ctypes.create_string_buffer(MESSAGE_SIZE)
    if status := function(*arguments, message):
        raise EXCEPTIONS.get(status, QuaverError)(message.value.decode(errors="replace"))
