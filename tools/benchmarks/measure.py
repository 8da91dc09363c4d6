"""Running one program, and printing how two compare."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PEERS = ROOT / "tools/benchmarks/peers"
CORES = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Cost:
    """Of a whole process, with what it printed."""

    seconds: float
    megabytes: float
    output: str = ""

    @property
    def answer(self) -> Any:
        return json.loads(self.output)

    def taking(self, seconds: float) -> "Cost":
        return replace(self, seconds=seconds)


def run(command: list[Any], folder: Path, environment: dict[str, str] | None = None) -> Cost:
    """GNU time gives the memory: a direct child's peak would start from this script's own."""
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile("r") as kilobytes:
        start = time.perf_counter()
        process = subprocess.run(
            ["time", "--format=%M", f"--output={kilobytes.name}", *words],
            cwd=folder,
            capture_output=True,
            text=True,
            env=os.environ | (environment or {}),
            check=False,
        )
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            sys.exit(f"{' '.join(words)} failed:\n{process.stderr[-2000:]}")
        return Cost(seconds, int(kilobytes.read()) / 1024, process.stdout)


def median(costs: list[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def quaver(folder: Path, *arguments: Any, repeats: int = 1) -> Cost:
    """As a user runs it, with nothing set in the environment."""
    command = [ROOT / "build/quaver", *arguments, "--json", "--quiet"]
    return median([run(command, folder) for _ in range(repeats)])


def peer(folder: Path, script: str, *arguments: Any) -> Cost:
    """The limit keeps CHOLMOD from starting more threads than there are cores."""
    return run([sys.executable, PEERS / script, *arguments], folder, {"OMP_THREAD_LIMIT": str(CORES)})


def lookup(summary: Any, key: str) -> float:
    for part in key.split("."):
        summary = summary[part]
    return float(summary)


def largest_difference(values: list[float], references: list[float]) -> float:
    pairs = zip(values, references, strict=True)
    return max(abs(a - b) / max(abs(a), abs(b)) if a != b else 0 for a, b in pairs)


def require_agreement(what: str, values: list[float], references: list[float], tolerance: float) -> str:
    difference = largest_difference(values, references)
    if not difference <= tolerance:
        sys.exit(f"{what} differ by {100 * difference:.3g} %: {values} against {references}")
    return f"{what} agree to {100 * difference:.2g} %"


def print_row(job: str, against: str, ours: Cost, theirs: Cost, note: str) -> None:
    times = f"{ours.seconds:.3g} s | {theirs.seconds:.4g} s | {theirs.seconds / ours.seconds:.3g}"
    print(f"| {job} | {against} | {times} | {ours.megabytes / theirs.megabytes:.2f} | {note} |", flush=True)


def print_heading() -> None:
    print(f"On {CORES} cores. The speed-up is their time over Quaver's, and the memory is Quaver's over theirs.\n")
    print("| Job | Against | Quaver | Theirs | Speed-up | Memory | Check |\n|---|---|---|---|---|---|---|", flush=True)
