"""The benchmarks against OpenSeesPy. It gets the longest step, by halving, at which its peaks are as good as Quaver's
have to be: within 1 % of a run of Quaver with a tenth of that tolerance."""

import json
import sys
from pathlib import Path
from typing import Any

import yaml
from measure import CORES, ROOT, Cost, largest_difference, lookup, peer, print_row, quaver, require_agreement

TOLERANCE = 0.01
TIMED_SECONDS = 12  # of the first record


def example(name: str) -> Any:
    return yaml.safe_load((ROOT / "examples" / name / "job.yaml").read_text())


def write_job(folder: Path, job: Any) -> None:
    folder.mkdir(exist_ok=True)
    (folder / "job.yaml").write_text(json.dumps(job))


def match_accuracy(folder: Path, ours: Cost) -> tuple[Cost, str]:
    reference = quaver(folder, "run", "job.yaml", "--set", f"tolerance={TOLERANCE / 10}", "-o", "reference").answer
    step = reference["time"]["step"]
    for _ in range(10):
        theirs = peer(folder, "opensees_frame.py", "reference/results.h5", step, ".")
        peaks = theirs.answer["peaks"]
        exact = [lookup(reference, key) for key in peaks]
        error = largest_difference(list(peaks.values()), exact)
        print(f"OpenSees at {step:.3g} s is off by {100 * error:.2g} % in {theirs.seconds:.0f} s", file=sys.stderr)

        if theirs.answer["converged"] and error <= TOLERANCE:
            require_agreement("Quaver's peaks", [lookup(ours.answer, key) for key in peaks], exact, TOLERANCE)
            return theirs, f"its peaks are within {100 * error:.2g} % at a step of {step:.3g} s"
        step /= 2
    sys.exit(f"OpenSees does not reach Quaver's peaks: {peaks} against {exact}")


def two_beam(work: Path) -> None:
    """Two beams with two gaps. Rayleigh's damping, 1 % at 10 and 300 Hz, keeps OpenSees's matrix sparse."""
    job, folder = example("two-beam"), work / "two-beam"
    for component in job["model"]["components"].values():
        del component["basis"]
    job["damping"] = {"rayleigh": {"alpha": 1.216, "beta": 1.027e-5}}
    write_job(folder, job)
    ours = quaver(folder, "run", "job.yaml", repeats=9)
    print_row("Two beams", "OpenSeesPy", ours, *match_accuracy(folder, ours))


def signals_of(records: list[Path]) -> list[dict[str, Any]]:
    return [{"file": str(path.resolve()), "unit": "g"} for path in records] or [
        {"artificial": {"seed": seed, "pga": 0.3, "duration": 25}, "unit": "g"} for seed in range(1, 23)
    ]


def suite(work: Path, records: list[Path]) -> None:
    """Quaver alone: the pounding example under 22 records at ten scales, on one thread and on all."""
    folder, scales = work / "suite", [k / 10 for k in range(1, 11)]
    print("\n| Runs | Threads | Time | Peak memory | Tolerance missed |\n|---|---|---|---|---|")
    for k, (some, threads) in enumerate([(scales, 1), (scales, CORES), (scales[-1:], CORES)]):
        write_job(folder, example("pounding") | {"suite": {"records": signals_of(records), "scales": some}})
        cost = quaver(folder, "run", "job.yaml", "-o", k, "--threads", threads)
        runs, missed = (cost.answer["suite"][key] for key in ("finished", "not_met"))
        print(f"| {runs} | {threads} | {cost.seconds:.0f} s | {cost.megabytes:.0f} MiB | {missed} |", flush=True)


def frames(work: Path, records: list[Path]) -> None:
    """The pounding frames under 22 records, without gravity. OpenSees is timed on the start of the first."""
    job, folder, signals = example("pounding"), work / "frames", signals_of(records)
    del job["gravity"]
    job["damping"] = {"rayleigh": {"alpha": 0.3366, "beta": 0.002842}}  # 5 % at 0.6 and 5 Hz
    ground = {"name": "ground", "at": "TALL_F0_X1.ux", "quantity": "acceleration"}
    job["outputs"] = {"histories": job["outputs"]["histories"][:3], "envelopes": ["strain"]}
    write_job(folder, job | {"suite": {"records": signals}})
    ours, duration = quaver(folder, "run", "job.yaml", "-o", "suite"), 0.0
    for signal in signals:
        write_job(folder, job | {"motions": [{"direction": "x", "acceleration": signal}]})
        duration += quaver(folder, "check", "job.yaml").answer["time"]["end"]

    job["outputs"]["histories"].append(ground)
    write_job(
        folder, job | {"motions": [{"direction": "x", "acceleration": signals[0]}], "time": {"end": TIMED_SECONDS}}
    )
    theirs, note = match_accuracy(folder, quaver(folder, "run", "job.yaml"))
    stepping = theirs.answer["stepping"]
    seconds = ((theirs.seconds - stepping) * len(signals) + stepping * duration / TIMED_SECONDS) / CORES
    note = f"extrapolated from {TIMED_SECONDS} s of {duration:.0f} s, with a record on each core; {note}"
    print_row(f"Frames, {len(signals)} records", "OpenSeesPy", ours, Cost(seconds, CORES * theirs.megabytes), note)
