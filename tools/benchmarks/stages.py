"""Where the time of a job goes, by the stages that the library reports to its progress callback.

usage: stages.py LIBRARY JOB FOLDER [KEY=VALUE ...]     prints JSON
"""

import ctypes
import json
import sys
import time
from itertools import pairwise

PROGRESS = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_double)


def time_stages(library: str, path: str, folder: str, settings: list[str]) -> dict[str, float]:
    quaver = ctypes.CDLL(library)
    marks = [("reading the job", time.perf_counter())]

    def mark(_user: int, stage: bytes, _fraction: float) -> int:
        marks.append((stage.decode(), time.perf_counter()))
        return 0

    callback = PROGRESS(mark)
    quaver.qv_options_create.restype = ctypes.c_void_p
    job, result, error = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.create_string_buffer(1 << 16)
    options = ctypes.c_void_p(quaver.qv_options_create())
    quaver.qv_options_set_progress(options, callback, None)
    if (
        quaver.qv_job_load(path.encode(), ctypes.byref(job), error)
        or any(quaver.qv_job_set(job, *setting.encode().split(b"=", 1), error) for setting in settings)
        or quaver.qv_run(job, options, ctypes.byref(result), error)
        or mark(0, b"writing the results", 0)
        or quaver.qv_result_write(result, folder.encode(), error)
    ):
        sys.exit(error.value.decode())
    mark(0, b"", 1)
    seconds: dict[str, float] = {}
    for (stage, start), (_, end) in pairwise(marks):
        seconds[stage] = round(seconds.get(stage, 0) + end - start, 4)
    return seconds


if __name__ == "__main__":
    print(json.dumps(time_stages(sys.argv[1], sys.argv[2], sys.argv[3], sys.argv[4:])))
