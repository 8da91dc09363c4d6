"""Supports that move in every way, and the outputs of a seismic run."""

import numpy as np
import pytest
from conftest import ROOT, quaver, summary, table, write_job
from scipy import signal

STEEL = {"steel": {"young": 2e11, "poisson": 0.3, "density": 7800}}
SECTIONS = {"bar": {"shape": "rectangle", "width": 0.2, "depth": 0.3}}
PORTAL = {
    "units": "SI",
    "model": {
        "materials": STEEL,
        "sections": SECTIONS,
        "frames": [
            {"name": "A", "bays": [8], "bays_y": [5], "storeys": [4, 3], "columns": "bar", "beams": "bar"}
            | {"floor_mass": 2e4, "divisions": 2}
        ],
    },
    "damping": {"rayleigh": {"ratio": 0.05, "frequencies": [2, 20]}},
    "time": {"step": 0.005, "end": 1},
    "tolerance": 1e-3,
    "outputs": {
        "histories": [
            {"name": "roof", "at": "A_F2_X1_Y1.ux", "frame": "absolute"},
            {"name": "shear", "base_shear": "x"},
        ],
        "envelopes": ["stress"],
    },
}
PULSE = {"haversine": {"amplitude": 3, "duration": 0.3}}
WEST, EAST = [f"A_F0_X1_Y{k}" for k in (1, 2)], [f"A_F0_X2_Y{k}" for k in (1, 2)]


def peaks(*motions, **keys):
    result = summary("run", write_job(PORTAL | {"motions": motions} | keys))
    return [entry["peak"] for group in ("histories", "envelopes") for entry in result[group].values()]


def test_the_three_kinds_of_input_agree():
    t, omega = np.arange(1001) * 0.001, 2 * np.pi
    series = {
        "acceleration": ("m/s2", np.sin(omega * t)),
        "velocity": ("m/s", (1 - np.cos(omega * t)) / omega),
        "displacement": ("m", (t - np.sin(omega * t) / omega) / omega),
    }
    found = []
    for kind, (unit, values) in series.items():
        np.savetxt("motion.txt", np.c_[t, values])
        found.append(peaks({"at": WEST, "direction": "x", kind: {"file": "motion.txt", "unit": unit}}))
    assert found[1] == pytest.approx(found[0], rel=2e-3) and found[2] == pytest.approx(found[0], rel=2e-3)


def test_a_wave_is_a_delay_for_each_support():
    wave = peaks({"direction": "x", "wave": {"speed": 200, "direction": "x"}, "acceleration": PULSE})
    late = PULSE | {"delay": 8 / 200}
    each = [{"at": [f"{n}.ux" for n in nodes], "acceleration": s} for nodes, s in ((WEST, PULSE), (EAST, late))]
    assert wave == pytest.approx(peaks(*each), rel=1e-9)
    assert wave[-1] > 1.5 * peaks({"direction": "x", "acceleration": PULSE})[-1]


def test_a_motion_at_an_angle_is_the_sum_of_its_components():
    parts = [{"direction": axis, "acceleration": PULSE | {"scale": s}} for axis, s in (("x", -0.5), ("y", 0.75**0.5))]
    assert peaks({"direction": "y", "angle": 30, "acceleration": PULSE}) == pytest.approx(peaks(*parts), rel=2e-3)


def test_a_slow_rocking_of_the_base_tilts_the_frame_without_stress():
    tilt = {"haversine": {"amplitude": 0.001, "duration": 400}}
    roof, _, stress = peaks({"rotation": "y", "about": [0, 0, -1], "displacement": tilt}, time={"step": 1, "end": 200})
    assert roof == pytest.approx(0.008, rel=1e-4) and stress < 100


@pytest.mark.parametrize(
    "basis",
    [{"method": "auto"}]
    + [
        {"method": m, "size": 60, "enrich": True}
        for m in ("modal", "inverse-iteration", "serep", "km-ami", "guyan", "irs")
    ]
    + [{"method": m, "size": 60} for m in ("ritz", "soar", "bsoar", "craig-bampton", "ritz-gradient")],
    ids=lambda basis: basis["method"],
)
def test_every_basis_knows_its_error_with_unequal_motion_and_a_stop(basis):
    stop = {
        "type": "gap",
        "between": ["A_F1_X2_Y1.ux", "A_F0_X2_Y1.ux"],
        "side": "both",
        "gap": 0.002,
        "stiffness": 1e7,
    }
    motion = {"direction": "x", "wave": {"speed": 2000, "direction": "x"}, "acceleration": PULSE}
    job = PORTAL | {"motions": [motion], "contacts": [stop], "basis": basis, "tolerance": 0.01, "solver": "direct"}
    result = summary("run", write_job(job | {"time": {"step": 0.005, "end": 0.4}}), "--verify")
    assert result["contacts"]["contact1"]["closures"] > 0
    assert result["verification"]["error"] < min(result["accuracy"]["estimate"] + 0.002, 0.05)


def test_drift_is_warned_about_only_where_it_changes_the_answer():
    t = np.arange(101) * 0.01
    np.savetxt("a.txt", np.c_[t, 0.05 + 0.1 * np.cos(6 * np.pi * t)])
    record = {"acceleration": {"file": "a.txt", "unit": "m/s2"}, "direction": "x"}
    job = PORTAL | {"outputs": {"envelopes": ["stress"]}, "tolerance": 0.01}
    assert not summary("run", write_job(job | {"motions": [record]}))["warnings"]
    assert "drifts" in summary("run", write_job(job | {"motions": [record | {"at": WEST}]}))["warnings"][0]


def test_a_motion_that_would_do_nothing_is_refused():
    for motion in ({"at": "A_F1_X1_Y1", "direction": "x"}, {"at": "A_F1_X1_Y1.ux"}):
        assert (
            "not a support"
            in quaver("run", write_job(PORTAL | {"motions": [motion | {"acceleration": PULSE}]}), status=2).stderr
        )


def test_shear_and_overturning_balance_a_force_at_the_roof():
    histories = [{"name": "shear", "base_shear": "x"}, {"name": "moment", "overturning": "y", "about": [4, 0, 0]}]
    force = {"at": "A_F2_X1_Y1.ux", "signal": {"haversine": {"amplitude": 1000, "duration": 400}}}
    job = PORTAL | {"forces": [force], "time": {"step": 1, "end": 200}, "outputs": {"histories": histories}}
    found = summary("run", write_job(job))["histories"]
    assert [found["shear"]["final"], found["moment"]["final"]] == pytest.approx([-1000, -7000], rel=1e-4)


def test_drift_ratios_and_a_floor_spectrum_are_scipys():
    mass, stiffness, periods = np.eye(2) * 1e4, 4e6 * np.array([[2, -1], [-1, 1]]), [0.05, 0.2, 0.5, 2]
    histories = [
        {"name": "drift", "storeys": ["A_BASE.ux", "A_F1.ux", "A_F2.ux"]},
        {
            "name": "roof",
            "at": "A_F2.ux",
            "quantity": "acceleration",
            "spectrum": {"damping": 0.02, "periods": periods},
        },
    ]
    job = {
        "model": {"shear_buildings": [{"name": "A", "storeys": [4, 3], "floor_mass": 1e4, "stiffness": 4e6}]},
        "damping": {"rayleigh": {"alpha": 0, "beta": 0.005}},
        "motions": [{"direction": "x", "acceleration": PULSE}],
        "time": {"step": 0.25, "end": 4},
        "tolerance": 1e-3,
        "outputs": {"histories": histories},
    }
    found = summary("run", write_job(job))["histories"]
    t = np.arange(8001) * 0.0005
    lower = -np.linalg.solve(mass, np.c_[stiffness, 0.005 * stiffness])
    outputs = [[1 / 4, 0, 0, 0], [-1 / 3, 1 / 3, 0, 0], lower[1]]
    system = (np.r_[np.eye(2, 4, 2), lower], [[0], [0], [-1], [-1]], outputs, np.zeros((3, 1)))
    y = signal.lsim(system, 3 * np.sin(np.pi * t / 0.3) ** 2 * (t < 0.3), t)[1]
    assert [found[name]["peak"] for name in ("drift_1", "drift_2", "roof")] == pytest.approx(np.abs(y).max(0), rel=1e-3)
    omegas = 2 * np.pi / np.array(periods)
    expected = [np.abs(signal.lsim(([w**2], [1, 0.04 * w, w**2]), y[:, 2], t)[1]).max() for w in omegas]
    assert table("job.out/spectra.csv")["psa"] == pytest.approx(expected, abs=1e-3 * max(expected))


def test_the_bridges_decks_pound():
    result = summary("run", ROOT / "examples/bridge/job.yaml")
    assert result["accuracy"]["met"] and not result["warnings"] and result["contacts"]["joint"]["closures"] > 0
