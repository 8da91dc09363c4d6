"""Time and memory of reading each kind of input, at a usual size and at ten times that."""

from collections.abc import Callable
from pathlib import Path

from measure import ROOT, median, run

STEEL = "materials: {steel: {young: 2e11, poisson: 0.3, density: 8000}}"
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]
Files = tuple[str, str]  # the job, and the file 'data' that it may name


def bar(count: int, separator: str, kind: str) -> tuple[str, str]:
    """The lines of the nodes and of the bricks of a bar with one brick across."""
    nodes = "".join(f"{4 * k + c + 1} {x} {y} {k}\n" for k in range(count + 1) for c, (x, y) in enumerate(CORNERS))
    bricks = "".join(f"{k + 1} {kind}{' '.join(str(4 * k + c + 1) for c in range(8))}\n" for k in range(count))
    return nodes.replace(" ", separator), bricks.replace(" ", separator)


def deck(count: int) -> Files:
    sets = "".join(f"*ELSET, ELSET=E{k}\n{k}\n*NSET, NSET=N{k}\n{k}\n" for k in range(1, count, 10))
    return f"model: {{mesh: data, {STEEL}}}", "*NODE\n{}*ELEMENT, TYPE=C3D8\n{}".format(*bar(count, ", ", "")) + sets


def gmsh(count: int) -> Files:
    nodes, bricks = bar(count, " ", "5 2 1 1 ")
    body = f"$Nodes\n{4 * count + 4}\n{nodes}$EndNodes\n$Elements\n{count}\n{bricks}$EndElements\n"
    return f"model: {{mesh: data, {STEEL}}}", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + body


def market(count: int) -> Files:
    header = f"%%MatrixMarket matrix coordinate real symmetric\n{count} {count} {2 * count - 1}\n1 1 2\n"
    entries = "".join(f"{k} {k} 2.5\n{k} {k - 1} -1\n" for k in range(2, count + 1))
    return "model: {matrices: {stiffness: data, mass: data}}", header + entries


def dmig(count: int) -> Files:
    entries = "".join(f"DMIG,K,{k},1,,{k},1,2.5,,+\n+,{k + 1},1,-1.\n" for k in range(1, count))
    return (
        "model: {matrices: {stiffness: data, mass: data}}",
        f"DMIG,K,0,6,2,0\n{entries}DMIG,K,{count},1,,{count},1,2.\n",
    )


def record(count: int) -> Files:
    model = "model: {nodes: {1: [0, 0, 0]}, elements: [{type: mass, nodes: 1, mass: 1}]}"
    samples = "".join(f"{k / 1000},{k % 17 / 50}\n" for k in range(count))
    return model + "\nforces: [{at: 1.ux, signal: {file: data}}]", "time,force\n" + samples


def typed(count: int) -> Files:
    nodes = "".join(f"    {k}: [{k}, 0, 0]\n" for k in range(1, count + 2))
    sets = "".join(f"    N{k}: {k}\n" for k in range(1, count + 2))
    beams = "".join(
        f"    - {{type: beam, name: B{k}, nodes: [N{k}, N{k + 1}], section: rod}}\n" for k in range(1, count + 1)
    )
    sections = "sections: {rod: {shape: circle, diameter: 0.1}}"
    return f"model:\n  {STEEL}\n  {sections}\n  nodes:\n{nodes}  sets:\n{sets}  elements:\n{beams}", ""


INPUTS: list[tuple[str, Callable[[int], Files], int]] = [
    ("Deck, bricks", deck, 20000),
    ("Gmsh, bricks", gmsh, 20000),
    ("Matrix Market, rows", market, 200000),
    ("DMIG, rows", dmig, 100000),
    ("CSV, samples", record, 500000),
    ("Typed-in beams", typed, 10000),
]


def reading(work: Path) -> None:
    """Reading each kind of input by 'quaver check', which also assembles and orders."""
    print("\n| Input | Count | Time | Memory | At ten times that: time | Memory |\n|---|---|---|---|---|---|")
    for name, write, count in INPUTS:
        costs = []
        for size in count, 10 * count:
            for file, text in zip(("job.yaml", "data"), write(size), strict=True):
                (work / file).write_text(text)
            costs.append(median([run([ROOT / "build/quaver", "check", "job.yaml"], work) for _ in range(3)]))
        a, b = costs
        ratios = f"{b.seconds / a.seconds:.1f} times | {b.megabytes / a.megabytes:.1f} times"
        print(f"| {name} | {count:,} | {a.seconds:.2f} s | {a.megabytes:.0f} MiB | {ratios} |", flush=True)
