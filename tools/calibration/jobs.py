"""Seeded jobs on which the error estimate is calibrated: frames, solids and shells, with contacts and dampers."""

import itertools
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Tree = dict[str, Any]
STEEL = "*MATERIAL, NAME=STEEL\n*ELASTIC\n2.1e11, 0.3\n*DENSITY\n7850"
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


@dataclass
class Structure:
    model: Tree
    axis: str  # along which it is shaken
    spots: list[str]  # DOFs that may carry a stop, a damper or a load; the last moves most
    envelope: str


def frame(draw: random.Random, folder: Path) -> Structure:
    storeys, bays = draw.randint(3, 7), draw.randint(1, 3)
    model = {
        "plane": "xz",
        "mass": draw.choice(["consistent", "lumped"]),
        "materials": {"steel": {"young": 2.1e11, "poisson": 0.3, "density": 7850}},
        "sections": {
            name: {"shape": "i", "width": 0.3, "depth": draw.uniform(0.3, 0.6), "flange": 0.02, "web": 0.012}
            for name in ("column", "girder")
        },
        "frames": [
            {
                "name": "A",
                "bays": [draw.uniform(4, 8) for _ in range(bays)],
                "storeys": [draw.uniform(3, 4.5) for _ in range(storeys)],
                "columns": "column",
                "beams": "girder",
                "floor_mass": bays * draw.uniform(5e3, 2e4),
                "divisions": 3,
            }
        ],
    }
    spots = [f"A_F{floor + 1}_X{line + 1}.ux" for floor in range(storeys) for line in range(bays + 1)]
    return Structure(model, "x", spots, draw.choice(["strain", "stress"]))


def write_grid(
    path: Path, kind: str, cells: tuple[int, ...], place: Callable[..., tuple[float, ...]], section: str
) -> dict[tuple[int, ...], int]:
    """A deck of bricks or quadrilaterals that is clamped where its first index is 0. Returns the node numbers."""
    grid = itertools.product(*(range(count + 1) for count in cells))
    numbers = {index: number for number, index in enumerate(grid, 1)}
    lines = ["*NODE"]
    for index, number in numbers.items():
        point = place(*(i / count for i, count in zip(index, cells, strict=True)))
        lines.append(f"{number}, " + ", ".join(f"{x:.9g}" for x in point))
    lines.append(f"*ELEMENT, TYPE={kind}, ELSET=ALL")
    for number, cell in enumerate(itertools.product(*map(range, cells)), 1):
        corners = [tuple(i + j for i, j in zip(cell, step, strict=False)) for step in CORNERS[: 2 ** len(cells)]]
        lines.append(f"{number}, " + ", ".join(str(numbers[corner]) for corner in corners))
    held = [f"{number}, ENCASTRE" for index, number in numbers.items() if index[0] == 0]
    path.write_text("\n".join([*lines, STEEL, section, "*BOUNDARY", *held, ""]))
    return numbers


def solid(draw: random.Random, folder: Path) -> Structure:
    cells = (draw.randint(8, 14), 2, 2)
    length, width, depth, taper = draw.uniform(1, 3), draw.uniform(0.1, 0.3), draw.uniform(0.1, 0.2), draw.random() / 2
    numbers = write_grid(
        folder / "model.inp",
        draw.choice(["C3D8", "C3D8I"]),
        cells,
        lambda u, v, w: (length * u, width * v * (1 - taper * u), depth * w),
        "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL",
    )
    spots = [f"{number}.uz" for (i, _, k), number in numbers.items() if i > 1 and k == 2]
    return Structure({"mesh": "model.inp"}, "z", spots, "von_mises")


def shell(draw: random.Random, folder: Path) -> Structure:
    cells = (draw.randint(7, 10), draw.randint(3, 5))
    length, width, rise = draw.uniform(1, 2), draw.uniform(0.5, 1), draw.choice([0, 0.03, 0.1])
    numbers = write_grid(
        folder / "model.inp",
        "S4",
        cells,
        lambda u, v: (length * u, width * v, 4 * rise * v * (1 - v)),
        f"*SHELL SECTION, ELSET=ALL, MATERIAL=STEEL\n{draw.uniform(0.01, 0.03):.4g}",
    )
    spots = [f"{number}.uz" for (i, _), number in numbers.items() if i > 1]
    return Structure({"mesh": "model.inp"}, "z", spots, draw.choice(["von_mises", "strain"]))


def excitation(draw: random.Random, structure: Structure, period: float, mass: float) -> Tree:
    kind = draw.choice(["earthquake", "earthquake", "base pulse", "force pulse"])
    if kind == "earthquake":
        grid = {"step": period / 50, "end": 10 * period}
        record = {"seed": draw.randrange(10**6), "pga": 5, "duration": grid["end"], "step": grid["step"]}
        signal = {"artificial": record | {"ground_frequency": draw.uniform(0.7, 4) / period}, "unit": "m/s2"}
        return {"time": grid, "motions": [{"direction": structure.axis, "acceleration": signal}]}
    grid, pulse = {"step": period / 100, "end": 3 * period}, {"duration": period * 10 ** draw.uniform(-1, 0)}
    if kind == "base pulse":
        signal = {"haversine": pulse | {"amplitude": 10}}
        return {"time": grid, "motions": [{"direction": structure.axis, "acceleration": signal}]}
    signal = {"haversine": pulse | {"amplitude": 10 * mass}}
    return {"time": grid, "forces": [{"at": draw.choice(structure.spots), "signal": signal}]}


def generate(seed: int, folder: Path, quaver: Callable[[str, Tree], Tree]) -> Tree:
    """`quaver` runs a command on a job in the folder. Loads, stops and dampers are sized by the bare structure."""
    draw = random.Random(seed)
    structure = (frame, solid, shell)[seed % 3](draw, folder)
    job: Tree = {"units": "SI", "model": structure.model}
    modes = quaver("modes", job)
    frequency, mass = modes["frequencies"][0], modes["model"]["mass"][structure.axis]
    omega = 2 * math.pi * frequency
    job |= excitation(draw, structure, 1 / frequency, mass)
    job["damping"] = {"rayleigh": {"ratio": draw.uniform(0.02, 0.05), "frequencies": [frequency, 10 * frequency]}}
    if draw.random() < 1 / 3:
        structure.model["elements"] = [
            {
                "type": "dashpot",
                "nodes": [node, "ground"],
                "dof": dof,
                "damping": mass * omega * draw.uniform(0.01, 0.1),
            }
            for node, dof in (spot.split(".") for spot in draw.sample(structure.spots, draw.randint(1, 3)))
        ]

    stops = draw.sample(structure.spots, min(draw.choice([0, 0, 1, 1, 2, 3, 5, 10, 20]), len(structure.spots)))
    free = quaver("run", job | {"outputs": {"histories": [{"name": f"s{i}", "at": at} for i, at in enumerate(stops)]}})
    stiffness = mass * omega**2 * 10 ** draw.uniform(-1, 3)
    job["contacts"] = [
        {
            "name": f"stop{i}",
            "type": "gap",
            "between": [at, "ground"],
            "side": draw.choice(["positive", "negative", "both"]),
            "gap": free["histories"][f"s{i}"]["peak"] * draw.uniform(0.4, 0.9),
            "stiffness": stiffness,
        }
        for i, at in enumerate(stops)
    ]
    histories = [{"name": "tip", "at": structure.spots[-1]}, {"name": "shear", "base_shear": structure.axis}]
    if draw.random() < 0.5:
        histories.append({"name": "acceleration", "at": draw.choice(structure.spots), "quantity": "acceleration"})
    job["outputs"] = {"histories": histories, "envelopes": [structure.envelope]}
    return job | {"tolerance": (1e-2, 1e-3)[seed // 3 % 2]}
