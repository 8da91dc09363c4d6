"""Ritz-gradient vectors and the iterative solver, against the factorization."""

import subprocess

import numpy as np
import pytest
import scipy.io
from conftest import QUAVER, frequencies, quaver, summary, write_job
from decks import SOLID_SECTION, block, sheet, shell_section
from test_bases import K, M, N, job

STEEL = {"young": 2e11, "poisson": 0.3, "density": 8000}


def plate():
    return {"mesh": sheet("S4", (64, 64)).write(shell_section(0.01)), "fixed": {"x": 0}}


def building():
    """A slab on four columns, with a rigid cap and a spring."""
    corners = [[x, y] for x in (0, 6) for y in (0, 4)]
    section = {"shape": "pipe", "diameter": 0.2, "wall": 0.01, "material": STEEL}
    columns = [
        {"type": "beam", "nodes": [9001 + i, {"near": [*xy, 3]}], "section": section, "divisions": 12}
        for i, xy in enumerate(corners)
    ]
    return {
        "mesh": sheet("S3", (18, 12), lambda u, v: (6 * u, 4 * v, 3), 0.2).write(shell_section(0.05)),
        "nodes": {9001 + i: [*xy, 0] for i, xy in enumerate(corners)},
        "elements": [
            *columns,
            {"type": "spring", "nodes": [{"near": [3, 0, 3]}, "ground"], "dof": "uy", "stiffness": 1e6},
        ],
        "constraints": [{"type": "rigid", "nodes": {"box": [[2, 1, 3], [3.5, 2.5, 3]]}}],
        "fixed": {"z": 0},
    }


def tetrahedra():
    return {"mesh": block("C3D10", (10, 3, 3), (2, 0.3, 0.3), 0.2).write(SOLID_SECTION), "fixed": {"x": 0}}


def free_block():
    return {"mesh": block("C3D8", (16, 4, 4), (2, 0.3, 0.3), 0.2).write(SOLID_SECTION)}


@pytest.mark.parametrize("make", [plate, building, tetrahedra, free_block])
def test_ten_frequencies_converge(make):
    model = make()
    assert frequencies(model, 10, "--method", "ritz-gradient") == pytest.approx(frequencies(model, 10), rel=2e-4)


def test_imported_matrices_converge():
    stretch = scipy.sparse.eye(30) - scipy.sparse.eye(30, k=-1)
    line = stretch.T @ stretch
    scipy.io.mmwrite("K", scipy.sparse.kronsum(line, line))
    scipy.io.mmwrite("M", scipy.sparse.eye(900))
    waves = 4 * np.sin((2 * np.arange(30) + 1) * np.pi / 122) ** 2
    exact = np.sqrt(np.sort(np.add.outer(waves, waves).ravel())[:8]) / (2 * np.pi)
    model = {"matrices": {"stiffness": "K.mtx", "mass": "M.mtx"}}
    assert frequencies(model, 8, "--method", "ritz-gradient") == pytest.approx(exact, rel=1e-4)


def test_with_an_exact_solver_the_published_vectors_are_lanczos_s():
    """Fialko's Theorem 1."""
    quaver("reduce", job({"method": "ritz-gradient", "variant": "published", "size": 6}, solver="direct"))
    vectors, lanczos = scipy.io.mmread("job.out/basis.mtx"), np.zeros((N, 0))
    x = np.ones(N)
    for _ in range(6):
        for _ in range(2):
            x = x - lanczos @ (lanczos.T @ M @ x)
        lanczos = np.column_stack([lanczos, x / np.sqrt(x @ M @ x)])
        x = np.linalg.solve(K, M @ lanczos[:, -1])
    assert np.abs(vectors) == pytest.approx(np.abs(lanczos), abs=1e-8)


def test_the_published_recurrence_approaches_the_lowest_modes():
    model = {"mesh": sheet("S4", (24, 24)).write(shell_section(0.15)), "fixed": {"x": 0}}
    basis = {"method": "ritz-gradient", "variant": "published", "size": 40}
    hertz = summary("reduce", write_job({"model": model, "basis": basis}))["basis"]["frequencies"][:3]
    assert hertz == pytest.approx(frequencies(model, 3), rel=0.02)


@pytest.mark.parametrize("basis", [{}, {"method": "bsoar", "size": 16}, {"method": "ritz-gradient", "size": 20}])
def test_a_run_with_contact_gravity_and_one_moving_support_needs_no_factor(basis):
    pulse = {"haversine": {"amplitude": 0.01, "duration": 0.3}}
    name = write_job(
        {
            "model": building(),
            "gravity": [0, 0, -10],
            "damping": {"rayleigh": {"alpha": 0.5, "beta": 1e-3}},
            "motions": [{"at": "9001.ux", "displacement": pulse}],
            "contacts": [
                {
                    "type": "gap",
                    "between": [{"near": [6, 0, 3], "dof": "ux"}, "9003.ux"],
                    "gap": 0.001,
                    "stiffness": 1e6,
                }
            ],
            "time": {"step": 0.01, "end": 0.6},
            "basis": basis,
            "outputs": {
                "histories": [{"name": "shear", "at": "9001.ux", "quantity": "reaction"}],
                "envelopes": ["von_mises"],
            },
        }
    )
    exact = summary("run", name, "--set", "basis=null", "--set", "tolerance=0.002")
    result = summary("run", name, "--set", "solver=iterative")
    assert result["model"]["solver"] == "iterative" and exact["contacts"]["contact1"]["closures"] > 0
    for kind, key in ("histories", "shear"), ("envelopes", "von_mises"):
        assert result[kind][key]["peak"] == pytest.approx(exact[kind][key]["peak"], rel=0.01)


def test_a_factor_that_will_not_fit_is_foreseen():
    model = tetrahedra()
    result = summary("modes", write_job({"model": model, "memory": 0.001}), "-n", 3)
    assert result["model"]["solver"] == "iterative" and "would take" in result["warnings"][0]
    assert result["frequencies"] == pytest.approx(frequencies(model, 3), rel=1e-4)


def test_a_failure_to_converge_gives_its_residual():
    """Two bricks hinged along an edge inside one aggregate: the coarse level cannot see the mechanism."""
    deck = block("C3D8", (10, 2, 2), (2, 0.3, 0.3))
    a, b = deck.elements[-1][6], deck.elements[-1][5]
    far = [deck.points[k - 1] + step for step in ([0.1, 0, 0], [0.1, 0, 0.1], [0, 0, 0.1]) for k in (b, a)]
    p, q, r, s, t, u = range(len(deck.points) + 1, len(deck.points) + 7)
    deck.points += far
    deck.elements.append([b, p, q, a, t, r, s, u])
    model = {"mesh": deck.write(SOLID_SECTION), "fixed": {"x": 0}}
    name = write_job({"model": model, "solver": "iterative", "gravity": [0, 0, -10], "time": {"step": 1, "end": 1}})
    done = subprocess.run([QUAVER, "run", name], capture_output=True, text=True)
    assert done.returncode in (1, 2) and ("residual" in done.stderr or "nothing holds" in done.stderr)
