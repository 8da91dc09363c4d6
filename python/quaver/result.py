"""What a call found, as NumPy arrays of their own."""

import json
import os
import weakref
from ctypes import byref, c_size_t, c_void_p
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import StrPath, call, lib

Reals = NDArray[np.float64]


@dataclass(frozen=True)
class Envelope:
    """The peak over time at each point. A node, element or number that a point lacks is 0."""

    peak: Reals
    time: Reals
    node: NDArray[np.int64]
    element: NDArray[np.int64]
    number: NDArray[np.int64]  # of an integration point, or of a recovery matrix's row
    position: Reals


class Result:
    """Values are in the job's units. `summary` is the content of summary.json."""

    def __init__(self, handle: c_void_p) -> None:
        self._handle = handle
        weakref.finalize(self, lib.qv_result_free, handle)
        self.summary: dict[str, Any] = json.loads(lib.qv_result_json(handle))

    def __repr__(self) -> str:
        return f"<quaver.Result of {self.summary['command']}: {self.summary.get('title', '')}>"

    def _series(self, function: Any, key: bytes | int) -> Reals:
        count = c_size_t()
        values = function(self._handle, key, byref(count))
        return np.ctypeslib.as_array(values, (count.value,)).copy() if count.value else np.empty(0)

    def _envelope(self, name: bytes) -> Envelope:
        peak, time = (self._series(f, name) for f in (lib.qv_result_envelope, lib.qv_result_envelope_times))
        ids, position = np.zeros((len(peak), 3), np.int64), np.zeros((len(peak), 3))
        lib.qv_result_envelope_points(self._handle, name, ids.ctypes, position.ctypes)
        return Envelope(peak, time, ids[:, 0], ids[:, 1], ids[:, 2], position)

    @property
    def met(self) -> bool:
        """Whether the estimated error of a run is within its tolerance."""
        return bool(self.summary.get("accuracy", {}).get("met"))

    @cached_property
    def time(self) -> Reals:
        """The output steps."""
        return self._series(lib.qv_result_history, b"time")

    @cached_property
    def histories(self) -> dict[str, Reals]:
        """At the output steps. The peaks in the summary count the steps between them too."""
        names = self.summary.get("histories", ()) if len(self.time) else ()
        return {name: self._series(lib.qv_result_history, name.encode()) for name in names}

    @cached_property
    def envelopes(self) -> dict[str, Envelope]:
        return {name: self._envelope(name.encode()) for name in self.summary.get("envelopes", ())}

    @property
    def frequencies(self) -> Reals:
        """In Hz: the natural ones from `modes`, or else those of the reduced model."""
        return np.array(self.summary.get("basis", {}).get("frequencies", self.summary.get("frequencies", ())), float)

    @cached_property
    def shapes(self) -> Reals:
        """From `modes`: a mass-normalised column for each, with a row for every DOF, fixed ones too."""
        return np.array([self._series(lib.qv_result_shape, k) for k in range(len(self.frequencies))]).T

    def matrix(self, name: str) -> Reals:
        """From `reduce`: the "stiffness", "mass", "damping" or "basis"."""
        shape = (c_size_t * 2)()
        call(lib.qv_result_matrix, self._handle, name.encode(), shape, None)
        values = np.empty(tuple(shape), order="F")
        call(lib.qv_result_matrix, self._handle, name.encode(), shape, values.ctypes)
        return values

    def write(self, folder: StrPath) -> None:
        """The files that the command writes, whole or not at all."""
        call(lib.qv_result_write, self._handle, os.fsencode(folder))
