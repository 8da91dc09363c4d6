"""What the tests of the command share. Each runs in a folder of its own."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
QUAVER = Path(os.environ.get("QUAVER", ROOT / "build/quaver")).resolve()


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def quaver(*args, status=0, **options):
    done = subprocess.run([QUAVER, *map(str, args)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def summary(*args, **options):
    return json.loads(quaver(*args, "--json", **options).stdout)


def write_job(job, name="job.yaml"):
    Path(name).write_text(json.dumps(job, indent=1))
    return name


def shared(path):
    """A file of the outside data beside the checkout. The test is skipped without it."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"no outside data at {found}")
    return found


def table(name):
    return np.atleast_1d(np.genfromtxt(name, delimiter=",", names=True, dtype=None, encoding="utf-8"))


def frequencies(model, count, *args):
    return np.array(summary("modes", write_job({"model": model}), "-n", count, *args)["frequencies"])


def static(model, **keys):
    """The state at rest, as a run of one step."""
    return summary("run", write_job({"model": model, "time": {"step": 1, "end": 1}, **keys}))


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")
