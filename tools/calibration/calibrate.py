"""Compare the error estimate with the true error, against the full model at a converged step, on seeded jobs."""

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from jobs import Tree, generate

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = 0.1  # of the tolerance, which the full model is asked for
NEGLIGIBLE = 1e-3  # of the largest force
SCAN = 1.1  # from one size to the next


@dataclass
class Run:
    summary: Tree
    peaks: dict[str, float]
    forces: dict[str, float]
    envelope: list[float]

    def error(self, truth: "Run") -> float:
        """Worked out here from the files, so that it does not rest on the code under test."""
        floor = NEGLIGIBLE * max(truth.forces.values())
        errors = [abs(self.peaks[name] - peak) / peak for name, peak in truth.peaks.items()]
        errors += [abs(self.forces[name] - peak) / max(peak, floor) for name, peak in truth.forces.items()]
        worst = max(abs(a - b) for a, b in zip(self.envelope, truth.envelope, strict=True))
        return max(*errors, worst / max(truth.envelope))


@dataclass
class Verdict:
    seed: int
    contacts: int
    tolerance: float
    met: bool
    estimate: float
    error: float
    reference_error: float
    size: int
    built: int
    smallest: int


class Case:
    def __init__(self, seed: int, program: Path, work: Path) -> None:
        self.seed, self.program, self.folder = seed, program, work / str(seed)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.job = generate(seed, self.folder, self.quaver)

    def quaver(self, command: str, job: Tree, name: str = "probe") -> Tree:
        (self.folder / f"{name}.yaml").write_text(json.dumps(job, indent=1))
        arguments = [str(self.program), command, f"{name}.yaml", "--json", "--threads", "1"]
        done = subprocess.run(arguments, cwd=self.folder, capture_output=True, text=True)
        if done.returncode not in (0, 3):
            raise RuntimeError(f"{self.folder}: {done.stderr}")
        return dict(json.loads(done.stdout))

    def solve(self, name: str, changes: Tree, reuse: bool = False) -> Run:
        out = self.folder / f"{name}.out"
        known = reuse and (out / "summary.json").exists()
        if not known or json.loads((self.folder / f"{name}.yaml").read_text()) != self.job | changes:
            self.quaver("run", self.job | changes, name)
        summary = json.loads((out / "summary.json").read_text())
        peaks = {name: history["peak"] for name, history in summary["histories"].items()}
        forces = {name: contact["peak_force"] for name, contact in summary["contacts"].items()}
        forces["shear"] = peaks.pop("shear")
        with (out / f"envelope_{self.job['outputs']['envelopes'][0]}.csv").open() as file:
            return Run(summary, peaks, forces, [float(row["peak"]) for row in csv.DictReader(file)])

    def smallest_basis(self, truth: Run, largest: int) -> int:
        """The first that meets the tolerance, if only by luck, among the leading vectors of the same sequence."""
        size = 1
        while size < largest and self.solve("cut", {"basis": {"max_size": size}}).error(truth) > self.job["tolerance"]:
            size = math.ceil(size * SCAN)
        return min(size, largest)

    def judge(self, options: argparse.Namespace) -> Verdict:
        tolerance, run = self.job["tolerance"], self.solve("auto", {})
        truth = self.solve("full", {"basis": {"method": "full"}, "tolerance": REFERENCE * tolerance}, options.reuse)
        accuracy, size = run.summary["accuracy"], run.summary["basis"]["size"]
        verdict = Verdict(
            self.seed,
            len(self.job["contacts"]),
            tolerance,
            accuracy["met"],
            accuracy["estimate"],
            run.error(truth),
            truth.summary["accuracy"]["estimate"],
            size,
            max(trial["size"] for trial in accuracy["trials"]),
            self.smallest_basis(truth, size) if accuracy["met"] and not options.no_scan else size,
        )
        print(*(f"{key}={value:.3g}" for key, value in vars(verdict).items()), flush=True)
        return verdict


def report(verdicts: list[Verdict], scanned: bool) -> bool:
    met = [verdict for verdict in verdicts if verdict.met]
    shares = [verdict.error / verdict.tolerance for verdict in met]
    within = sum(share <= 1 for share in shares)
    excess = statistics.median(verdict.size / verdict.smallest for verdict in met)
    print(f"tolerance met: {len(met)} of {len(verdicts)} jobs")
    print(f"true error within it: {within} of {len(met)}")
    print(f"true error over tolerance: median {statistics.median(shares):.3g}, worst {max(shares):.3g}")
    print(f"reference's own estimate over tolerance: worst {max(v.reference_error / v.tolerance for v in met):.3g}")
    if scanned:
        print(f"basis over the smallest that would do: median {excess:.3g}")
        print(f"largest basis tried over the same: median {statistics.median(v.built / v.smallest for v in met):.3g}")
    return len(met) >= 0.9 * len(verdicts) and within >= 0.98 * len(met) and max(shares) <= 2 and excess <= 2


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=210)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--quaver", type=Path, default=ROOT / "build/quaver")
    parser.add_argument("--work", type=Path, default=ROOT / "build/calibration", help="where the jobs are kept")
    parser.add_argument("--reuse", action="store_true", help="keep the full model's results from an earlier call")
    parser.add_argument("--no-scan", action="store_true", help="do not look for the smallest basis")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = list(pool.map(lambda seed: Case(seed, options.quaver.resolve(), options.work).judge(options), seeds))
    return 0 if report(verdicts, not options.no_scan) else 1


if __name__ == "__main__":
    sys.exit(main())
