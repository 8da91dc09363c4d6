"""Past a limit of docs/limits.md, a small file is refused before it costs much memory or time."""

import gzip
import os
import resource
import subprocess
from pathlib import Path

import pytest
from conftest import QUAVER, SEEDS

MASS = "model: {nodes: {1: [0, 0, 0]}, elements: [{type: mass, nodes: 1, mass: 1}]%s}\n"
STEEL = "materials: {s: {young: 1, poisson: 0, density: 1}}"
ROD = "{shape: circle, diameter: 1}"
MESH, MATRICES = "model: {mesh: data}", "model: {matrices: {stiffness: data, mass: data}}"
SHAKEN = "units: SI\n" + MASS % "" + "motions: [{direction: x, acceleration: {%s}}]"
BANNER = "%%MatrixMarket matrix "
NODES = "*NODE\n" + "".join(f"{k}, {k}\n" for k in range(1, 5000))


def edited(seed, old, new):
    text = (SEEDS / seed).read_text()
    assert old in text
    return text.replace(old, new, 1)


CASES = {
    "nesting": ("title: " + "[" * 100000, "", "nested more than 32"),
    "aliases": (
        "a0: &a0 [1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(30)),
        "",
        "more than 20000000 values",
    ),
    "sets of sets": (
        MASS % (", sets: {S0: 1, " + "".join(f"S{k + 1}: [S{k}, S{k}], " for k in range(60)) + "}"),
        "",
        "again and again",
    ),
    "output steps": (MASS % "" + "time: {step: 1e-9, end: 100}", "", "limit is 20000000"),
    "samples": (SHAKEN % "artificial: {seed: 1, pga: 1, duration: 1e9}, unit: g", "", "samples"),
    "resampling": (SHAKEN % "artificial: {seed: 1, pga: 1}, unit: g, resample: 1e-12", "", "samples"),
    "divisions": (
        f"model: {{{STEEL}, nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}, "
        f"elements: [{{type: beam, nodes: {[1, 2] * 500}, section: {ROD}, divisions: 100000}}]}}",
        "",
        "over 2000000 elements",
    ),
    "frames": (
        f"model: {{{STEEL}, frames: [{{name: A, bays: &n {{count: 999, width: 1}}, bays_y: *n, "
        f"storeys: [3], columns: {ROD}, beams: {ROD}}}]}}",
        "",
        "over 2000000 elements",
    ),
    "includes": (MESH, "*INCLUDE, INPUT=data\n", "16 deep"),
    "instances": (
        MESH,
        f"*PART, NAME=P\n{NODES}*END PART\n"
        + "".join(f"*INSTANCE, NAME=I{k}, PART=P\n*END INSTANCE\n" for k in range(9000)),
        "instances repeat",
    ),
    "ranges": (MESH, "*NODE\n1, 0\n*NSET, NSET=A, GENERATE\n1, 99999999999\n", "range"),
    "gzip": (MESH, gzip.compress(b"*" * 50_000_000), "unpacks"),
    "matrix entries": (
        MATRICES,
        BANNER + "coordinate real general\n9 9 2000000000\n1 1 1\n",
        "more than the file can hold",
    ),
    "matrix rows": (MATRICES, BANNER + "coordinate real general\n1000000000 1000000000 1\n1 1 1\n", "header"),
    "dense matrix": (MATRICES, BANNER + "array real general\n40000 40000\n1\n", "more than the file can hold"),
    "Harwell-Boeing": (
        MATRICES,
        edited("matrix-harwell/harwell_boeing", "RSA 2 2 3", "RSA 900000000 900000000 900000000"),
        "data",
    ),
    "Gmsh": (MESH, edited("gmsh-msh/msh22.msh", "$Nodes\n", "$Nodes\n200000000"), "data"),
    "PEER": (SHAKEN % "file: data", edited("record-peer/new.AT2", "   4,", "2000000000,"), "promises"),
    "negative count": (SHAKEN % "file: data", edited("record-csmip/csmip.txt", "20 points", "-20 points"), "promises"),
    "SMC": (SHAKEN % "file: data", edited("record-smc/smc.txt", "        20", "2000000000"), "promises"),
}


def refusal():
    limit = lambda: resource.setrlimit(resource.RLIMIT_CPU, (20, 20))  # noqa: E731
    with subprocess.Popen([QUAVER, "run", "job.yaml"], stderr=subprocess.PIPE, text=True, preexec_fn=limit) as process:
        message = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == 2, message
    assert usage.ru_maxrss < 400_000  # in KiB, with this process's own
    return message


@pytest.mark.parametrize("name", CASES)
def test_what_is_past_a_limit_is_refused_at_once(name):
    job, data, words = CASES[name]
    Path("job.yaml").write_text(job)
    Path("data").write_bytes(data if isinstance(data, bytes) else data.encode())
    assert words in refusal()


def test_a_file_that_is_included_again_and_again_is_refused():
    Path("job.yaml").write_text(MESH)
    Path("data").write_text("*INCLUDE, INPUT=remark\n" * 9000)
    Path("remark").write_text("**" + "-" * 5_000_000)
    assert "included again" in refusal()
