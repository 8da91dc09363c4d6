"""Small decks of every element type."""

import itertools
from pathlib import Path

import numpy as np

SOLIDS = ["C3D4", "C3D10", "C3D6", "C3D15", "C3D8", "C3D8I", "C3D8R", "C3D20", "C3D20R"]
YOUNG, POISSON, DENSITY = 2e11, 0.3, 8000
BRICK = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
PIECES = {
    4: [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
    6: [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    8: [tuple(range(8))],
}
EDGES = {4: "01 12 20 03 13 23", 6: "01 12 20 34 45 53 03 14 25", 8: "01 12 23 30 45 56 67 74 04 15 26 37"}


class Deck:
    def __init__(self, kind, cells, place, distortion):
        self.kind, self.numbers, self.points, self.elements = kind, {}, [], []
        self.cells, self.place, self.distortion = np.array(cells), place, distortion
        self.random = np.random.default_rng(1)

    def node(self, key, point):
        if key not in self.numbers:
            self.points.append(point())
            self.numbers[key] = len(self.points)
        return self.numbers[key]

    def corner(self, index):
        """Nodes on a face of the block stay on it."""
        inside = (np.array(index) > 0) & (index < self.cells)
        shift = self.distortion * inside * self.random.uniform(-1, 1, len(index))
        return self.node(index, lambda: np.array(self.place(*((index + shift) / self.cells)), float))

    def middle(self, a, b):
        return self.node(frozenset((a, b)), lambda: (self.points[a - 1] + self.points[b - 1]) / 2)

    def write(self, section, more="", material=(YOUNG, POISSON, DENSITY), name="model.inp"):
        lines = ["*NODE, NSET=NALL"]
        lines += [f"{i + 1}, {x:.13g}, {y:.13g}, {z:.13g}" for i, (x, y, z) in enumerate(self.points)]
        lines.append(f"*ELEMENT, TYPE={self.kind}, ELSET=EALL")
        for i, nodes in enumerate(self.elements):
            fields = [str(n) for n in (i + 1, *nodes)]
            lines.append(",\n".join(", ".join(fields[k : k + 16]) for k in range(0, len(fields), 16)))
        lines.append("*MATERIAL, NAME=STEEL\n*ELASTIC\n{}, {}\n*DENSITY\n{}".format(*material))
        Path(name).write_text("\n".join([*lines, section, more]))
        return name


def block(kind, cells, size=(1, 1, 1), distortion=0.0):
    deck = Deck(kind, cells, lambda *unit: np.multiply(unit, size), distortion)
    n_nodes = int(kind[3:].rstrip("IR"))
    corners = {10: 4, 15: 6, 20: 8}.get(n_nodes, n_nodes)
    for cell in itertools.product(*map(range, cells)):
        brick = [deck.corner(tuple(np.add(cell, step))) for step in BRICK]
        for piece in PIECES[corners]:
            nodes = [brick[k] for k in piece]
            edges = EDGES[corners].split() if n_nodes > corners else []
            deck.elements.append(nodes + [deck.middle(nodes[int(a)], nodes[int(b)]) for a, b in edges])
    return deck


def sheet(kind, cells, place=lambda u, v: (u, v, 0), distortion=0.0):
    deck = Deck(kind, cells, place, distortion)
    for cell in itertools.product(*map(range, cells)):
        quad = [deck.corner(tuple(np.add(cell, step[:2]))) for step in BRICK[:4]]
        deck.elements += [quad[:3], [quad[0], *quad[2:]]] if kind == "S3" else [quad]
    return deck


SOLID_SECTION = "*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL"


def shell_section(thickness, parameters=""):
    return f"*SHELL SECTION, ELSET=EALL, MATERIAL=STEEL{parameters}\n{thickness}"
