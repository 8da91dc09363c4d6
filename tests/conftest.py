"""What the tests of the command share. Each runs in a folder of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[1]
QUAVER = Path(os.environ.get("QUAVER", ROOT / "build/quaver")).resolve()
BUILD, SEEDS = QUAVER.parent, ROOT / "tests/fuzz/seeds"
os.environ["QUAVER_LIBRARY"] = str(BUILD / "libquaver.so")
sys.path.insert(0, str(ROOT / "python"))


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def quaver(*args, status=0, **options):
    done = subprocess.run([QUAVER, *map(str, args)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def shell(command, **environment):
    """What a line of bash prints. It must succeed."""
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", command], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-2000:]}{done.stderr[-2000:]}"
    return done.stdout


def summary(*args, **options):
    return json.loads(quaver(*args, "--json", **options).stdout)


def write_job(job, name="job.yaml"):
    Path(name).write_text(json.dumps(job, indent=1))
    return name


class Loader(yaml.SafeLoader):
    """With YAML 1.2's numbers, such as 1e8."""


Loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"^[-+]?[\d.]+[eE][-+]?\d+$"), list("-+0123456789"))


def load_yaml(text):
    """As JSON would hold it: with text for keys, and no shared parts."""
    return json.loads(json.dumps(yaml.load(text, Loader)))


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
