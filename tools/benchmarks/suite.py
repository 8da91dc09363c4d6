"""Time and memory of a suite on the pounding frames, with one thread and with two."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def measure(quaver: Path, records: list[Path], scales: list[float], threads: int) -> float:
    suite = {"records": [{"file": str(path.resolve()), "unit": "g"} for path in records], "scales": scales}
    with tempfile.TemporaryDirectory() as folder:
        command = [str(quaver), "run", str(ROOT / "examples/pounding/job.yaml"), "-o", folder, "--quiet"]
        start = time.perf_counter()
        process = subprocess.Popen([*command, "--set", f"suite={json.dumps(suite)}", "--threads", str(threads)])
        usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - start
        counts = json.loads((Path(folder) / "summary.json").read_text())["suite"]
    print(
        f"{counts['finished']} runs, {threads} threads: {seconds:.1f} s, {usage.ru_maxrss / 1024:.0f} MB,",
        f"{counts['not_met']} not met",
        flush=True,
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path, nargs="+", help="accelerations in g, such as FEMA P695's far-field set")
    parser.add_argument("--quaver", type=Path, default=ROOT / "build/quaver")
    options = parser.parse_args()
    scales = [k / 10 for k in range(1, 11)]
    two = measure(options.quaver, options.records, scales, 2)
    one = measure(options.quaver, options.records, scales, 1)
    print(f"two threads are {one / two:.2f} times as fast as one", flush=True)
    measure(options.quaver, options.records, scales[-1:], 2)


if __name__ == "__main__":
    main()
