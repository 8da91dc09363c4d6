"""The command, and the folder that it writes."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, quaver, summary


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("template", ["seismic", "beam", "base-motion"])
def test_a_template_runs_as_it_stands_and_its_files_agree(template):
    quaver("init", template)
    assert "valid" in quaver("check", "job.yaml").stdout
    result = summary("run", "job.yaml")
    assert result == json.loads(Path("job.out/summary.json").read_text())
    assert result["accuracy"]["met"] and result["energy"]["error"] < 1e-9
    table = np.genfromtxt("job.out/histories.csv", delimiter=",", names=True)
    with h5py.File("job.out/results.h5") as stored:
        for name, values in zip(stored["histories/names"].asstr(), stored["histories/values"], strict=True):
            assert values == pytest.approx(table[name], rel=1e-9)
            assert np.abs(values).max() <= result["histories"][name]["peak"] * (1 + 1e-12)
    for name, envelope in result["envelopes"].items():
        peaks = np.genfromtxt(f"job.out/envelope_{name}.csv", delimiter=",", names=True)["peak"]
        assert peaks.max() == pytest.approx(envelope["peak"], rel=1e-9)


def test_init_does_not_overwrite_a_job():
    Path("job.yaml").write_text("mine")
    quaver("init", status=2)
    assert Path("job.yaml").read_text() == "mine"


def test_set_overrides_a_key():
    quaver("init", "beam")
    linear = ["run", "job.yaml", "--set", "contacts=null", "--set", "gravity=null"]
    once = summary(*linear)["histories"]["tip"]["peak"]
    twice = summary(*linear, "--set", "forces.0.signal.scale=2")["histories"]["tip"]["peak"]
    assert twice == pytest.approx(2 * once, rel=1e-9)


def test_a_new_result_replaces_the_old_one_and_nothing_else():
    quaver("init", "beam")
    quaver("run", "job.yaml")
    Path("job.out/notes.txt").write_text("mine")
    quaver("run", "job.yaml", "--set", "outputs.envelopes=[strain]")
    assert {"notes.txt", "envelope_strain.csv"} <= set(contents("job.out"))
    assert "envelope_von_mises.csv" not in contents("job.out")


def test_a_tolerance_that_is_not_reached_exits_3_with_results():
    quaver("init")
    result = summary("run", "job.yaml", "--set", "basis.max_size=3", status=3)
    assert not result["accuracy"]["met"] and "max_size" in result["warnings"][0]
    assert Path("job.out/report.html").exists()


def test_the_flagship_pounds_and_meets_its_tolerance():
    result = summary("run", ROOT / "examples/pounding/job.yaml")
    assert result["accuracy"]["met"] and not result["warnings"]
    assert all(contact["closures"] > 0 for contact in result["contacts"].values())
