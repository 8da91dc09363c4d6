"""The error estimate, and the comparison of two runs."""

import subprocess
import sys

import h5py
import numpy as np
import pytest
from conftest import QUAVER, ROOT, quaver, summary, table, write_job

TWO_BEAM = ROOT / "examples/two-beam/job.yaml"
ROD = {
    "model": {
        "plane": "xz",
        "nodes": {"1": [0, 0], "2": [0, 2]},
        "materials": {"steel": {"young": 2e11, "poisson": 0.3, "density": 7800}},
        "sections": {"bar": {"shape": "circle", "diameter": 0.05}},
        "elements": [{"type": "beam", "nodes": [1, 2], "divisions": 16, "section": "bar"}],
        "fixed": [1],
    },
    "damping": {"rayleigh": {"ratio": 0.02, "frequencies": [10, 200]}},
    "forces": [{"at": "2.ux", "signal": {"haversine": {"amplitude": 100, "duration": 0.01}}}],
    "time": {"step": 0.001, "end": 0.2},
    "outputs": {"histories": [{"name": "tip", "at": "2.ux"}], "envelopes": ["strain"]},
}


def displacement(folder):
    with h5py.File(f"{folder}/results.h5") as stored:
        field = stored["solution/displacement"][:] @ stored["solution/vectors"][:]
        return field + stored["solution/frames"][:] if "solution/frames" in stored else field


def assurance(a, b, axis):
    with np.errstate(invalid="ignore"):
        return (a * b).sum(axis) ** 2 / ((a * a).sum(axis) * (b * b).sum(axis))


def test_compare_gives_mac_trac_and_peak_errors_by_their_definitions():
    few = summary("run", write_job(ROD | {"basis": {"method": "modal", "size": 2}}), "-o", "few")
    full = summary("run", write_job(ROD | {"basis": {"method": "full"}}), "-o", "full")
    result = summary("compare", "few", "full/results.h5", "-o", "both")
    a, b = displacement("few"), displacement("full")
    for kind, axis, column in (("mac", 1, "displacement"), ("trac", 0, "trac")):
        listed = table(f"both/{kind}.csv")[column]
        counted = np.isfinite(listed)
        assert listed[counted] == pytest.approx(assurance(a, b, axis)[counted], abs=1e-8)
        assert result["displacement"][kind]["average"] == pytest.approx(listed[counted].mean())
        assert result["displacement"][kind]["worst"] == pytest.approx(listed[counted].min())
    ratio = few["histories"]["tip"]["peak"] / full["histories"]["tip"]["peak"]
    assert result["histories"]["tip"]["error"] == pytest.approx(abs(ratio - 1))
    strains = [table(f"{run}/envelope_strain.csv")["peak"] for run in ("few", "full")]
    assert result["error"] == pytest.approx(np.abs(strains[0] - strains[1]).max() / strains[1].max(), rel=1e-6)
    assert result["error"] > 0.05 and result["displacement"]["trac"]["average"] > 0.95
    assert few["accuracy"]["estimate"] == pytest.approx(result["error"], abs=0.01)


def test_runs_on_other_time_grids_are_compared_by_their_peaks_alone():
    quaver("run", write_job(ROD), "-o", "a")
    quaver("run", "job.yaml", "--set", "time.step=0.004", "-o", "b")
    result = summary("compare", "a", "b")
    assert result["error"] < 0.01 and "displacement" not in result and "only their peaks" in result["warnings"][0]


def test_verify_measures_what_was_estimated():
    result = summary("run", write_job(ROD), "--verify")
    assert result["verification"]["error"] < result["accuracy"]["estimate"] < 0.01
    assert result["verification"]["strain"]["trac"]["average"] > 0.999


@pytest.mark.parametrize("size", [13, 24])
def test_a_few_modes_of_the_two_beams_warn_about_their_strain(size):
    result = summary("run", TWO_BEAM, "--set", f"basis={{method: modal, size: {size}}}")
    assert not result["accuracy"]["met"]
    assert any("'strain'" in warning and "enrich" in warning for warning in result["warnings"])


def test_a_chaotic_response_stops_with_the_spread_of_its_peaks():
    """A nearly elastic ball on a shaking table."""
    job = {
        "model": {"dofs": "ux", "nodes": {"1": [0, 0, 0]}, "elements": [{"type": "mass", "nodes": 1, "mass": 1}]},
        "forces": [
            {"at": "1.ux", "signal": s} for s in ({"constant": 10}, {"sine": {"amplitude": 60, "frequency": 7}})
        ],
        "contacts": [{"name": "table", "type": "gap", "between": ["1.ux", "ground"], "gap": 0.05, "stiffness": 1e7}],
        "time": {"step": 0.01, "end": 40},
        "outputs": {"histories": [{"name": "ball", "at": "1.ux"}]},
    }
    result = summary("run", write_job(job), status=3)
    low, high = result["histories"]["ball"]["spread"]
    assert low <= result["histories"]["ball"]["peak"] <= high and high > 1.01 * low
    assert "too sensitive" in result["warnings"][0]


def test_the_pipe_rattles_in_sixty_gaps():
    result = summary("run", ROOT / "examples/pipe/job.yaml", "--set", "time.end=0.7")
    assert result["accuracy"]["met"] and not result["warnings"]
    assert sum(contact["closures"] > 0 for contact in result["contacts"].values()) >= 30
    assert len(table("job.out/events.csv")) == sum(contact["closures"] for contact in result["contacts"].values())


def test_the_estimate_holds_on_a_sample_of_the_calibration():
    script = ROOT / "tools/calibration/calibrate.py"
    options = ["--first", "9", "--count", "8", "--quaver", QUAVER, "--work", "jobs"]
    assert subprocess.run([sys.executable, "-B", script, *options]).returncode == 0
