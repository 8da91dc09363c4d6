"""The column job as an engineer would script it well: NumPy assembly, CHOLMOD, Krylov vectors, and an envelope by BLAS.

usage: scipy_column.py DECK VECTORS FOLDER     prints JSON; with 0 vectors it stops after the factorization
It is told the size of the basis, and estimates no error.
"""

import io
import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import NDArray
from sksparse.cholmod import analyze

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

YOUNG, POISSON, DENSITY = 196e9, 0.3, 7950.0
SHEAR = YOUNG / (2 * (1 + POISSON))
LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)
ALPHA, BETA, AMPLITUDE, OMEGA, STEP, STEPS = 15, 1e-5, 1e-3, 2 * np.pi * 50, 1e-4, 2000
CORNERS = np.array([(x, y, z) for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], float)
FACTORS = 1 + CORNERS[:, None] * CORNERS[None] / np.sqrt(3)  # point, node, axis
VALUES = FACTORS.prod(2) / 8
SLOPES = VALUES[:, :, None] * CORNERS[None] / FACTORS
TILE = 256  # elements


def read_deck(path: Path) -> tuple[Array, Indices, int]:
    blocks = re.split(r"^(\*.*)\n", path.read_text(), flags=re.MULTILINE)
    data = dict(zip(blocks[1::2], blocks[2::2], strict=True))
    nodes = np.loadtxt(io.StringIO(data["*NODE, NSET=NALL"]), delimiter=",")
    elements = np.loadtxt(io.StringIO(data["*ELEMENT, TYPE=C3D8, ELSET=EALL"]), delimiter=",", dtype=np.int64)
    return nodes[:, 1:], elements[:, 1:] - 1, int(data["*NSET, NSET=TIP"]) - 1


def find_gradients(nodes: Array, elements: Indices) -> tuple[Array, Array]:
    """dN/dx by element, point, node and axis, and the points' volumes."""
    tangents = SLOPES.transpose(0, 2, 1).reshape(24, 8) @ nodes[elements]
    tangents = tangents.reshape(-1, 8, 3, 3)
    cofactors = np.cross(tangents[:, :, [1, 2, 0]], tangents[:, :, [2, 0, 1]])
    volumes = np.einsum("epi,epi->ep", tangents[:, :, 0], cofactors[:, :, 0])
    return SLOPES @ (cofactors / volumes[:, :, None, None]), volumes


def assemble(
    elements: Indices, gradients: Array, volumes: Array
) -> tuple[scipy.sparse.bsr_matrix, scipy.sparse.csr_matrix]:
    """The stiffness in blocks of nodes, and the mass of one axis."""
    n = elements.max() + 1
    pairs, place = np.unique((elements[:, :, None] * n + elements[:, None, :]).ravel(), return_inverse=True)
    gather = scipy.sparse.csc_matrix((np.ones(place.size), place, np.arange(place.size + 1)))
    flat = gradients.reshape(-1, 8, 24)
    products = (flat * volumes[:, :, None]).transpose(0, 2, 1) @ flat
    g = (gather @ products.reshape(-1, 8, 3, 8, 3).transpose(0, 1, 3, 2, 4).reshape(-1, 9)).reshape(-1, 3, 3)
    blocks = LAME * g + SHEAR * (g.transpose(0, 2, 1) + np.einsum("pii->p", g)[:, None, None] * np.eye(3))
    masses = gather @ (DENSITY * volumes @ (VALUES[:, :, None] * VALUES[:, None, :]).reshape(8, 64)).ravel()
    pattern = pairs % n, np.searchsorted(pairs, np.arange(n + 1) * n)
    return scipy.sparse.bsr_matrix((blocks, *pattern)), scipy.sparse.csr_matrix((masses, *pattern))


def integrate(squares: Array, shares: Array) -> Array:
    """Average acceleration, for modes that the base leaves behind as it starts."""
    damping = ALPHA + BETA * squares
    z = np.zeros((STEPS + 1, shares.size))
    v = -shares * AMPLITUDE * OMEGA
    a = -damping * v
    for k in range(1, STEPS + 1):
        z[k], v = z[k - 1] + STEP * v + STEP**2 / 4 * a, v + STEP / 2 * a
        load = shares * AMPLITUDE * OMEGA**2 * np.sin(OMEGA * STEP * k)
        a = (load - damping * v - squares * z[k]) / (1 + damping * STEP / 2 + squares * STEP**2 / 4)
        z[k] += STEP**2 / 4 * a
        v += STEP / 2 * a
    return z


def find_envelope(elements: Indices, gradients: Array, shapes: Array, z: Array) -> tuple[Array, Array]:
    """The square of von Mises's stress is a quadratic form in z, so one product gives a tile at all steps."""
    size = z.shape[1]
    i, j = np.triu_indices(size)
    monomials = np.ascontiguousarray((z[:, i] * z[:, j] * np.where(i == j, 1, 2)).T)
    peaks, steps = [], []
    for first in range(0, len(elements), TILE):
        u = shapes[elements[first : first + TILE]].reshape(-1, 1, 8, 3 * size)
        h = (gradients[first : first + TILE].transpose(0, 1, 3, 2) @ u).reshape(-1, 3, 3, size)
        shears = [h[:, a, b] + h[:, b, a] for a, b in ((0, 1), (1, 2), (2, 0))]
        normal = (2 * h[:, 0, 0] - h[:, 1, 1] - h[:, 2, 2]) / np.sqrt(3)
        rows = np.stack([normal, h[:, 1, 1] - h[:, 2, 2], *shears], 1)
        squares = (rows.transpose(0, 2, 1) @ rows)[:, i, j] @ monomials
        steps.append(squares.argmax(1))
        peaks.append(squares[np.arange(len(squares)), steps[-1]])
    return SHEAR * np.sqrt(3 * np.concatenate(peaks)), STEP * np.concatenate(steps)


def main() -> None:
    size, folder = int(sys.argv[2]), Path(sys.argv[3])
    nodes, elements, tip = read_deck(Path(sys.argv[1]))
    gradients, volumes = find_gradients(nodes, elements)
    stiffness, mass = assemble(elements, gradients, volumes)
    base = int(np.count_nonzero(nodes[:, 2] == 0))  # these come first
    free = stiffness.tocsr()[3 * base :, 3 * base :].T
    start = time.perf_counter()
    factor = analyze(free, mode="supernodal", ordering_method="metis")
    factor.cholesky_inplace(free)
    report = {"factorization": time.perf_counter() - start}
    if size > 0:
        inertia = np.zeros((len(nodes) - base, 3))
        inertia[:, 0] = np.asarray(mass.sum(1))[base:, 0]
        mass = mass[base:, base:]
        vectors, momenta = np.zeros((2, size, inertia.size))
        for k in range(size):
            x = factor(momenta[k - 1] if k else inertia.ravel())
            for _ in range(2):
                x -= momenta[:k] @ x @ vectors[:k]
            momentum = (mass @ x.reshape(-1, 3)).ravel()
            vectors[k], momenta[k] = (y / np.sqrt(x @ momentum) for y in (x, momentum))
        squares, turn = scipy.linalg.eigh(vectors @ (free.T @ vectors.T))
        shapes = np.zeros((len(nodes), 3, size))
        shapes[base:] = (vectors.T @ turn).reshape(-1, 3, size)
        z = integrate(squares, turn.T @ (vectors @ inertia.ravel()))
        peaks, times = find_envelope(elements, gradients, shapes, z)
        np.savez(folder / "scipy.npz", tip=z @ shapes[tip, 0], peaks=peaks, times=times)
        report |= {"tip": float(np.abs(z @ shapes[tip, 0]).max()), "von_mises": float(peaks.max())}
    print(json.dumps(report))


if __name__ == "__main__":
    main()
