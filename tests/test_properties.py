"""What must hold for any structure, tried on seeded random space frames."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import quaver

pytestmark = pytest.mark.parametrize("seed", range(4))
NODES, TOLERANCE = 8, 1e-4
AXES = ["ux", "uy", "uz"]


class Frame:
    """Three nodes are held. Each other hangs on the one before and an earlier one. The last is pushed at a stop."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.points = random.uniform(0, 2, (NODES, 3))
        self.members = [(int(a), b) for b in range(3, NODES) for a in (random.integers(b - 1), b - 1)]
        self.ups, self.push = random.normal(size=(len(self.members), 3)), random.normal(size=3)

    def job(self, ids=range(1, NODES + 1), turn=None, length=1.0, mass=1.0, order=slice(None)):
        """In units of which a metre is `length`, and a kilogram `mass`."""
        turn = np.eye(3) if turn is None else turn
        section = {"shape": "box", "width": 0.05 * length, "depth": 0.09 * length, "wall": 0.004 * length}
        beams = [
            {"type": "beam", "nodes": [ids[a], ids[b]], "section": section, "up": turn @ up, "divisions": 2}
            for (a, b), up in zip(self.members, self.ups, strict=True)
        ]
        pulse = {"haversine": {"amplitude": 2e3 * mass * length, "duration": 0.02}}
        stop = {"name": "stop", "type": "gap", "between": [ids[-1], "ground"], "direction": turn @ self.push}
        return {
            "tolerance": TOLERANCE,
            "model": {
                "materials": {
                    "steel": {"young": 2e11 * mass / length, "poisson": 0.3, "density": 8e3 * mass / length**3}
                },
                "nodes": dict(list(zip(ids, length * self.points @ turn.T, strict=True))[order]),
                "elements": beams[order],
                "fixed": ids[:3],
            },
            "gravity": turn @ [0, 0, -9.81 * length],
            "damping": {"rayleigh": {"alpha": 10, "beta": 1e-4}},
            "forces": [
                {"at": f"{ids[-1]}.{a}", "signal": pulse | {"scale": s}}
                for a, s in zip(AXES, turn @ self.push, strict=True)
            ],
            "contacts": [stop | {"gap": 1e-5 * length, "stiffness": 1e6 * mass}],
            "time": {"step": 5e-4, "end": 0.04},
            "outputs": {"envelopes": ["strain", "displacement"]},
        }

    def respond(self, forces, at):
        """Of the linear frame."""
        job = self.job() | {
            "gravity": None,
            "contacts": None,
            "forces": forces,
            "outputs": {"histories": [{"name": "u", "at": at}]},
        }
        return quaver.run(job).histories["u"]

    def any_force(self):
        signal = {"points": np.c_[np.linspace(0, 0.04, 6), np.r_[0, self.random.normal(size=5)]]}
        return {"at": f"{self.random.integers(4, NODES + 1)}.{self.random.choice(AXES)}", "signal": signal}


def assert_same(a, b):
    """Each is within the tolerance of the truth, and a history keeps its phase to twice that."""
    assert np.abs(a - b).max() <= 5 * TOLERANCE * np.abs(b).max() > 0


def assert_same_peaks(frame, length=1.0, mass=1.0, **changes):
    plain, changed = quaver.run(frame.job()), quaver.run(frame.job(length=length, mass=mass, **changes))
    assert plain.met and changed.met
    for name, unit in ("strain", 1), ("displacement", length):
        assert_same(np.sort(changed.envelopes[name].peak) / unit, np.sort(plain.envelopes[name].peak))
    assert_same(
        changed.summary["contacts"]["stop"]["peak_force"] / (mass * length),
        plain.summary["contacts"]["stop"]["peak_force"],
    )


def test_linearity(seed):
    frame = Frame(seed)
    first, second = frame.any_force(), frame.any_force()
    both = frame.respond([first, second | {"signal": second["signal"] | {"scale": -2.5}}], first["at"])
    assert_same(both, frame.respond([first], first["at"]) - 2.5 * frame.respond([second], first["at"]))


def test_reciprocity(seed):
    frame = Frame(seed)
    force, other = frame.any_force(), frame.any_force()["at"]
    assert_same(frame.respond([force], other), frame.respond([force | {"at": other}], force["at"]))


def test_renumbering(seed):
    frame = Frame(seed)
    assert_same_peaks(
        frame, ids=(frame.random.choice(1000, NODES, replace=False) + 1).tolist(), order=slice(None, None, -1)
    )


def test_rotation(seed):
    assert_same_peaks(Frame(seed), turn=Rotation.random(random_state=seed).as_matrix())


def test_units(seed):
    assert_same_peaks(Frame(seed), *[(1e3, 1e-3), (39.37, 5.71e-3), (1e6, 1e6), (1e-3, 1e-9)][seed])
