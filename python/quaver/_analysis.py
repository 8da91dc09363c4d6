"""One call into the library, on a thread of its own so that Python can take Ctrl-C meanwhile."""

import os
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from ctypes import byref, c_void_p
from typing import Any, TypedDict

from ._library import Progress, StrPath, call, lib
from .errors import QuaverWarning
from .result import Result


class Options(TypedDict, total=False):
    """What every analysis takes."""

    output: StrPath | None  # a folder to write the result to
    formats: Sequence[str]  # further files there: vtk, dmig, matlab
    threads: int
    progress: Callable[[str, float], object] | None  # told the stage, and how far it is; raising cancels


class Analysis:
    def __init__(self, function: Any, inputs: Sequence[Any], options: Options, own: Mapping[str, Any]) -> None:
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"there is no option {unknown.pop()!r}; use {', '.join(Options.__annotations__)}")
        self.function, self.inputs, self.options = function, inputs, options
        self.settings = {"threads": options.get("threads", 0), "progress": Progress(self.on_progress), **own}
        if formats := options.get("formats"):
            self.settings["formats"] = (formats if isinstance(formats, str) else ",".join(formats)).encode()
        self.failure: BaseException | None = None
        self.result: Result | None = None
        self.done = threading.Event()

    def on_progress(self, _user: int, stage: bytes, fraction: float) -> bool:
        try:
            if (progress := self.options.get("progress")) and not self.failure:
                progress(stage.decode(), fraction)
        except BaseException as failure:
            self.failure = failure
        return self.failure is not None

    def solve(self, options: int | None) -> Result:
        for name, value in self.settings.items():
            user = [None] if name == "progress" else []
            if not options or getattr(lib, "qv_options_set_" + name)(options, value, *user):
                raise MemoryError
        handle = c_void_p()
        call(self.function, *self.inputs, options, byref(handle))
        return Result(handle)

    def work(self) -> None:
        options = lib.qv_options_create()
        try:
            self.result = self.solve(options)
        except BaseException as failure:
            self.failure = self.failure or failure
        finally:
            lib.qv_options_free(options)
            self.done.set()

    def finish(self) -> Result:
        """The inputs are in use until the thread is done, so an interrupt asks it to stop, and waits."""
        threading.Thread(target=self.work, name="quaver").start()
        while not self.done.is_set():
            try:
                self.done.wait(0.1)
            except BaseException as interrupt:
                self.failure = interrupt
        if self.failure:
            raise self.failure
        assert self.result
        return self.result


def analyse(function: Any, inputs: Sequence[Any], options: Options, **own: Any) -> Result:
    if (folder := options.get("output")) is not None:
        call(lib.qv_result_check_folder, os.fsencode(folder))
        own["journal"] = os.fsencode(os.path.join(folder, "runs"))
    result = Analysis(function, inputs, options, own).finish()
    if folder is not None:
        result.write(folder)
    for message in result.summary.get("warnings", ()):
        warnings.warn(message, QuaverWarning, stacklevel=3)
    return result
