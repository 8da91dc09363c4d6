"""Simulate a test of the two beams, and expand its noisy gauges. All files go to the current folder."""

import csv
import os
import random
import shutil
import statistics
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
QUAVER = os.environ.get("QUAVER", str(HERE.parents[1] / "build/quaver"))
JOB = str(HERE.parent / "two-beam/job.yaml")
NOISE = 0.02  # of each gauge's root mean square


def quaver(*arguments: str) -> None:
    subprocess.run([QUAVER, *arguments], check=True)


def main() -> None:
    shutil.copy(HERE / "request.yaml", "sensors.yaml")
    lines = Path("sensors.yaml").read_text().splitlines()
    gauges = ", ".join(line.strip()[2:] for line in lines if line.endswith("fibre: top}"))
    other_load = "forces.0.signal.haversine={amplitude: 13, duration: 0.007}"
    quaver("run", JOB, "-q", "-o", "test.out", "--set", other_load, "--set", f"outputs.histories=[{gauges}]")
    with open("test.out/histories.csv") as file:
        titles, *rows = csv.reader(file)
    times, *strains = zip(*([float(value) for value in row] for row in rows), strict=True)
    draw, columns = random.Random(1), [list(times)]
    for strain in strains:
        spread = NOISE * statistics.pstdev(strain)
        columns.append([1e6 * draw.gauss(value, spread) for value in strain])
    with open("gauges.csv", "w", newline="") as file:
        csv.writer(file).writerows([titles, *zip(*columns, strict=True)])

    quaver("run", JOB, "-q", "-o", "model.out")
    quaver("expand", "model.out", "sensors.yaml")


if __name__ == "__main__":
    main()
