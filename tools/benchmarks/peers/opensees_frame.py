"""The full model of a stored run of plane beams, springs and gaps, integrated by OpenSeesPy.

usage: opensees_frame.py RESULTS.H5 STEP FOLDER     prints JSON
The job has Rayleigh's alpha and beta, and one haversine force, or a history 'ground' of the base's acceleration.
"""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import openseespy.opensees as ops
import yaml

YOUNG, POISSON, DENSITY, AREA, INERTIA, SHEAR_AREA, ADDED_MASS, VALUE, FIBRES = 0, 1, 2, 3, 4, 8, 11, 14, 15
GAP_TAGS = 10**6


class Model:
    def __init__(self, store: h5py.File) -> None:
        self.model = model = store["model"]
        _, normal, self.lumped, _ = model["settings"][:]
        self.components = [axis for axis in range(3) if axis != normal] + [3 + normal]
        self.nodes = model["nodes"][:]
        self.beams: dict[int, list[float]] = {}  # by tag: the strain of a unit of each force at one end
        self.inertia = np.zeros((len(self.nodes), 3))  # M r, for a unit move along x
        self.add_nodes()
        self.add_elements()

    def add_nodes(self) -> None:
        present = {(node, component) for node, component in self.model["dofs"][:].tolist()}
        for node, x in enumerate(self.model["coordinates"][:]):
            ops.node(node, *x[self.components[:2]].tolist())
            fixed = [int(self.nodes[node, 3] >> c & 1 or (node, c) not in present) for c in self.components]
            if any(fixed):
                ops.fix(node, *fixed)

    def add_elements(self) -> None:
        types, properties = self.model["element_types"].asstr()[:], self.model["properties"][:].tolist()
        connectivity = self.model["connectivity"][:].tolist()
        rotary = np.zeros(len(self.nodes))  # its lumped mass leaves this out
        ops.geomTransf("Linear", 1)
        for tag, (_, _, kind, first, row) in enumerate(self.model["elements"][:]):
            p, ends = properties[row], connectivity[first : first + 2]
            if types[kind] == "spring":
                ops.uniaxialMaterial("Elastic", tag, p[VALUE])
                direction = self.components.index(int(p[-3])) + 1
                ops.element("zeroLength", tag, *ends, "-mat", tag, "-dir", direction, "-doRayleigh", 1)
                continue
            section = p[YOUNG], p[YOUNG] / (2 + 2 * p[POISSON]), p[AREA], p[INERTIA], p[SHEAR_AREA]
            per_length = p[DENSITY] * p[AREA] + p[ADDED_MASS]
            mass = ["-mass", per_length] + ([] if self.lumped else ["-cMass"])
            ops.element("ElasticTimoshenkoBeam", tag, *ends, *section, 1, *mass)
            run, rise = np.subtract(*map(ops.nodeCoord, ends))
            length = math.hypot(run, rise)
            rotary[ends] += p[DENSITY] * p[INERTIA] * length / 2
            self.inertia[ends] += per_length * length * np.array([[0.5, 0, -rise / 12], [0.5, 0, rise / 12]])
            arm = max(abs(z) for z in p[FIBRES + 1 : FIBRES + 8 : 2])
            self.beams[tag] = [1 / (p[YOUNG] * p[AREA]), 0, arm / (p[YOUNG] * p[INERTIA])]
        for node in np.flatnonzero(rotary * self.lumped):
            ops.mass(int(node), 0.0, 0.0, float(rotary[node]))

    def find(self, dof: str) -> tuple[int, int]:
        """The node and direction of 'SET.ux' or 'PART/12.uy'."""
        place, component = dof.rsplit(".", 1)
        sets = self.model["node_sets"]
        names = list(sets["names"].asstr()[:])
        if place in names:
            node = sets["members"][sets["ends"][names.index(place)] - 1]
        else:
            part, number = place.split("/")
            key = int(number), list(self.model["parts"].asstr()[:]).index(part) + 1
            node = np.flatnonzero((self.nodes[:, :2] == key).all(1))[0]
        return int(node), self.components.index("xyz".index(component[1])) + 1


def add_load(model: Model, job: dict[str, Any], store: h5py.File) -> None:
    if job.get("forces"):
        pulse = job["forces"][0]["signal"]["haversine"]
        values = float(pulse["amplitude"]) * np.sin(np.linspace(0, np.pi, 1001)) ** 2
        ops.timeSeries("Path", 1, "-dt", float(pulse["duration"]) / 1000, "-values", *values)
        ops.pattern("Plain", 1, 1)
        node, direction = model.find(job["forces"][0]["at"])
        ops.load(node, *np.eye(3)[direction - 1])
    else:
        values = store["histories/values"][list(store["histories/names"].asstr()[:]).index("ground")]
        ops.timeSeries("Path", 1, "-dt", float(store["time"][1]), "-values", *values)
        ops.pattern("Plain", 1, 1)  # under UniformExcitation these beams respond twice as much as they should
        for node, inertia in enumerate(model.inertia):
            ops.load(node, *-inertia)


def add_outputs(model: Model, job: dict[str, Any], critical: int, folder: Path) -> dict[str, Path]:
    """The gaps, and a file of extremes for each output, by its key in Quaver's summary. An envelope of forces does not
    tell which act at once, so the strain is checked on the history of the critical beam."""
    files = {}
    ops.recorder("EnvelopeElement", "-file", str(folder / "members.out"), "-ele", *model.beams, "localForce")
    ops.recorder("Element", "-file", str(folder / "critical.out"), "-ele", critical, "localForce")
    for tag, gap in enumerate(job["contacts"], GAP_TAGS):
        (first, direction), (second, _) = map(model.find, gap["between"])
        ops.uniaxialMaterial("ElasticPPGap", tag, float(gap["stiffness"]), 1e30, float(gap["gap"]))
        ops.element("zeroLength", tag, second, first, "-mat", tag, "-dir", direction)
        key = f"contacts.{gap['name']}.peak_force"
        files[key] = folder / key
        ops.recorder("EnvelopeElement", "-file", str(files[key]), "-ele", tag, "basicForce")
    for history in job["outputs"]["histories"]:
        node, direction = model.find(history["at"])
        key = f"histories.{history['name']}.peak"
        files[key] = folder / key
        what = ["disp"] if "quantity" not in history else ["-timeSeries", 1, "accel"]
        ops.recorder("EnvelopeNode", "-file", str(files[key]), *what[:-1], "-node", node, "-dof", direction, what[-1])
    return files


def main() -> None:
    store, step, folder = h5py.File(sys.argv[1]), float(sys.argv[2]), Path(sys.argv[3])
    job = yaml.safe_load(store["job"].asstr()[()])
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    model = Model(store)
    add_load(model, job, store)
    critical = int(store["envelopes/0/points"][store["envelopes/0/peak"][:].argmax(), 1])
    files = add_outputs(model, job, critical, folder)
    ops.rayleigh(float(job["damping"]["rayleigh"]["alpha"]), 0, float(job["damping"]["rayleigh"]["beta"]), 0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.test("RelativeNormUnbalance", 1e-4, 50)
    ops.algorithm("ModifiedNewton", "-FactorOnce")  # one factorization serves all steps
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    start = time.perf_counter()
    failed = ops.analyze(round(store["time"][-1] / step), step)
    stepping = time.perf_counter() - start
    ops.wipe()
    extremes = {key: np.loadtxt(path, ndmin=2)[2] for key, path in files.items()}
    extremes["envelopes.strain.peak"] = (
        np.abs(np.loadtxt(folder / "critical.out").reshape(-1, 3)) @ model.beams[critical]
    )
    peaks = {key: float(values.max()) for key, values in extremes.items()}
    print(json.dumps({"converged": not failed, "stepping": stepping, "peaks": peaks}))


if __name__ == "__main__":
    main()
