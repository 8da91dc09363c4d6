"""The benchmarks on the hollow column of bricks."""

import json
import re
import sys
from functools import cache
from pathlib import Path

import numpy as np
from measure import CORES, ROOT, Cost, lookup, median, peer, print_row, quaver, require_agreement, run

STEP, STEPS, AMPLITUDE, OMEGA = 1e-4, 2000, 1e-3, 2 * np.pi * 50
TURNS = 5
PEAKS = ["histories.tip.peak", "envelopes.von_mises.peak"]
GAP = "contacts=[{name: stop, type: gap, between: [TIP.ux, ground], gap: 2e-3, stiffness: 1e8}]"


def prepare(work: Path, bricks: int = 20) -> Path:
    folder = work / f"column-{bricks}"
    if folder.exists():
        return folder
    folder.mkdir()
    (folder / "job.yaml").write_text((ROOT / "examples/column/job.yaml").read_text())
    (folder / "column.inp").write_text(
        run([sys.executable, ROOT / "examples/column/column_deck.py", bricks], folder).output
    )
    return folder


@cache
def plain(work: Path) -> Cost:
    return quaver(prepare(work), "run", "job.yaml", repeats=3)


def peaks(cost: Cost) -> list[float]:
    return [lookup(cost.answer, key) for key in PEAKS]


def scipy(work: Path) -> None:
    """CHOLMOD's analysis and factorization alone, and a SciPy script around them."""
    folder, size = prepare(work), plain(work).answer["basis"]["size"]
    turns = [
        (quaver(folder, "run", "job.yaml"), peer(folder, "scipy_column.py", "column.inp", size, "."))
        for _ in range(TURNS)
    ]
    ours, script = median([turn[0] for turn in turns]), median([turn[1] for turn in turns])
    factorization = median([turn[1].taking(turn[1].answer["factorization"]) for turn in turns])
    print_row("Column", "CHOLMOD on K alone", ours, factorization, "its memory is the script's")
    envelope = np.loadtxt(folder / "job.out/envelope_von_mises.csv", delimiter=",", skiprows=1)[:, 2]
    by_element = [np.sort(values.reshape(-1, 8)) for values in (envelope, np.load(folder / "scipy.npz")["peaks"])]
    top, misfit = envelope.max(), np.abs(by_element[0] - by_element[1]).max()
    theirs = [script.answer["tip"], script.answer["von_mises"], top - misfit]
    note = require_agreement("the tip and all points", [*peaks(ours), top], theirs, 0.01)
    print_row("Column", "SciPy with CHOLMOD", ours, script, note)


def calculix_dynamics(folder: Path, steps: int) -> Cost:
    """In the base's frame. The jump in its velocity becomes a pulse in the first step."""
    times = STEP * np.arange(steps + 1)
    load = AMPLITUDE * OMEGA**2 * np.sin(OMEGA * times)
    load[1] -= AMPLITUDE * OMEGA / STEP
    table = "\n".join(f"{t:.6g}, {a:.9g}" for t, a in zip(times, load, strict=True))
    (folder / "ccx.inp").write_text(
        f"*INCLUDE, INPUT=column.inp\n*AMPLITUDE, NAME=BASE\n{table}\n*STEP, INC=10000\n"
        f"*MODAL DYNAMIC\n{STEP}, {times[-1]:.6g}\n"
        "*MODAL DAMPING, RAYLEIGH\n, , 15., 1e-5\n*DLOAD, AMPLITUDE=BASE\nEALL, GRAV, 1., 1., 0., 0.\n"
        "*NODE PRINT, NSET=TIP\nU\n*ELEMENT OUTPUT\nS\n*END STEP\n"
    )
    return run(["ccx", "ccx"], folder, {"OMP_NUM_THREADS": str(CORES)})


def calculix(work: Path) -> None:
    """CalculiX's 24 modes, and its modal dynamics with stress output."""
    folder, few, more = prepare(work), 10, 60
    (folder / "ccx.inp").write_text("*INCLUDE, INPUT=column.inp\n*STEP\n*FREQUENCY, STORAGE=YES\n24\n*END STEP\n")
    modes = run(["ccx", "ccx"], folder, {"OMP_NUM_THREADS": str(CORES)})
    listed = re.findall(r"^ +\d+(?: +\S+){2} +(\S+) +\S+$", (folder / "ccx.dat").read_text(), re.MULTILINE)
    ours = quaver(folder, "modes", "job.yaml", "-n", 24, repeats=3)
    note = require_agreement("frequencies", ours.answer["frequencies"], [float(f) for f in listed[:24]], 1e-5)
    print_row("Column, 24 modes", "CalculiX", ours, modes, note)

    short, long = calculix_dynamics(folder, few), calculix_dynamics(folder, more)
    per_step = (long.seconds - short.seconds) / (more - few)
    tip = [float(u) for u in re.findall(r"^ +\d+ +(\S+) +\S+ +\S+$", (folder / "ccx.dat").read_text(), re.MULTILINE)]
    whole = quaver(folder, "run", "job.yaml", repeats=3)
    histories = np.loadtxt(folder / "job.out/histories.csv", delimiter=",", skiprows=1)
    history = histories[:more, 1]  # less the pulse's delay
    note = require_agreement("the tip's peaks so far", [np.abs(history).max()], [np.abs(tip).max()], 0.01)
    theirs = Cost(modes.seconds + short.seconds + (STEPS - few) * per_step, max(modes.megabytes, long.megabytes))
    print_row("Column", "CalculiX", whole, theirs, f"extrapolated from {more} steps at {per_step:.2f} s; {note}")


def full(work: Path) -> None:
    """Quaver's own full model."""
    theirs = quaver(prepare(work), "run", "job.yaml", "--set", "basis.method=full")
    print_row(
        "Column", "`full`", plain(work), theirs, require_agreement("peaks", peaks(plain(work)), peaks(theirs), 0.01)
    )


def variants(work: Path) -> None:
    """Ten times the steps, and a gap at the tip."""
    settings = {"20,000 steps to 2 s": "time.end=2", "20,000 steps to 0.2 s": "time.step=1e-5", "with a gap": GAP}
    for name, setting in settings.items():
        turns = [[quaver(prepare(work), "run", "job.yaml", *s) for s in (["--set", setting], [])] for _ in range(TURNS)]
        ours = median([turn[0] for turn in turns])
        note = f"{ours.answer['basis']['size']} vectors, estimate {100 * ours.answer['accuracy']['estimate']:.2g} %"
        print_row(f"Column, {name}", "the plain job", ours, median([turn[1] for turn in turns]), note)


def sizes(work: Path) -> None:
    """Time and memory against the size of the model, up to 1.1 million DOFs and 12 GB."""
    print("\n| DOFs | Time | Peak memory | Vectors |\n|---|---|---|---|")
    for bricks in (5, 10, 20, 30, 40):
        cost = quaver(prepare(work, bricks), "run", "job.yaml")
        dofs, size = cost.answer["model"]["dofs"], cost.answer["basis"]["size"]
        print(f"| {dofs:,} | {cost.seconds:.3g} s | {cost.megabytes:,.0f} MiB | {size} |", flush=True)


def iterative(work: Path) -> None:
    """Ten modes by Ritz-gradient, and by a factorization."""
    print("\n| DOFs | Ritz-gradient | Factorization | Check |\n|---|---|---|---|")
    for bricks in (10, 20, 40):
        costs = [quaver(prepare(work, bricks), "modes", "job.yaml", "--method", m) for m in ("ritz-gradient", "modal")]
        note = require_agreement("frequencies", costs[0].answer["frequencies"], costs[1].answer["frequencies"], 1e-3)
        cells = " | ".join(f"{cost.seconds:.3g} s, {cost.megabytes:,.0f} MiB" for cost in costs)
        print(f"| {costs[0].answer['model']['dofs']:,} | {cells} | {note} |", flush=True)


def stages(work: Path) -> None:
    """Where the column's time goes."""
    command = [sys.executable, ROOT / "tools/benchmarks/stages.py", ROOT / "build/libquaver.so", "job.yaml", "job.out"]
    seconds = json.loads(median([run(command, prepare(work)) for _ in range(3)]).output)
    print("\n| Stage | Time | Share |\n|---|---|---|")
    for stage, time in seconds.items():
        print(f"| {stage.capitalize()} | {time:.2f} s | {100 * time / sum(seconds.values()):.0f} % |", flush=True)
