"""A model large enough for every threaded kernel, on one thread and on two."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from conftest import ROOT, summary, table


def test_the_result_does_not_depend_on_the_number_of_threads():
    Path("column.inp").write_bytes(
        subprocess.check_output([sys.executable, ROOT / "examples/column/column_deck.py", "10"])
    )
    Path("job.yaml").write_text((ROOT / "examples/column/job.yaml").read_text())
    one, two = (summary("run", "job.yaml", "--threads", n, "-o", n) for n in (1, 2))
    assert one["basis"]["size"] == two["basis"]["size"]
    for name, column in ("histories", "tip"), ("envelope_von_mises", "peak"):
        a, b = (table(f"{n}/{name}.csv")[column] for n in (1, 2))
        assert np.abs(a - b).max() <= 1e-9 * np.abs(a).max()  # the files hold ten digits
