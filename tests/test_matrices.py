"""One chain of two masses, as each program would save it."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from conftest import frequencies, quaver, shared, static, write_job

K, M = np.array([[6.0, -2], [-2, 4]]), np.diag([2.0, 1])
HERTZ = np.sqrt([2, 5]) / (2 * np.pi)
LOWER = [(0, 0), (1, 0), (1, 1)]


def save(write, extension=""):
    for name, matrix in ("K", K), ("M", M):
        content = write(name, matrix)
        Path(name + extension).write_bytes(content if isinstance(content, bytes) else content.encode())
    return {"stiffness": "K" + extension, "mass": "M" + extension}


def harwell_boeing(name, a):
    values = "".join(f"{a[i, j]:10.3E}".replace("E", "D") for i, j in LOWER)
    return f"{name}\n3 1 1 1 0\nRSA 2 2 3 0\n(3I1) (3I1) (1P,3D10.3)\n134\n122\n{values}\n"


def coordinates(name, a):
    return "".join(f"{i + 1} {j + 1} {a[i, j]}\n" for i in range(2) for j in range(2))


def matrix_input(name, a):
    penalty = "5,1, 5,1, 1e36\n7,1, 5,1, -4\n" if name == "K" else ""
    return penalty + "".join(f"{7 + i},1, {7 + j},1, {a[i, j]}\n" for i, j in LOWER)


def substructure(name, a):
    kind = "STIFFNESS" if name == "K" else "MASS"
    header = "*USER ELEMENT, NODES=2, LINEAR\n** ELEMENT NODES\n** 7, 8\n1\n"
    return f"{header}*MATRIX,TYPE={kind}\n{a[0, 0]},\n{a[1, 0]}, {a[1, 1]}\n"


def dmig(name, a):
    return (
        f"$ a remark\nDMIG    {name:8}0       6       2       0\n"
        f"DMIG,{name},7,1,,7,1,{a[0, 0] * 10}-1,,+\n+,8,1,{a[1, 0]}\n"
        f"DMIG*   {name:16}{8:16}{1:16}\n*       {8:16}{1:16}{a[1, 1]:16.9E}\n"
    )


def output4_text(name, a):
    columns = "".join(f"{j + 1:8}{0:8}{5:8}\n{5 * 65536 + 1:8}\n{a[0, j]:16.9E}{a[1, j]:16.9E}\n" for j in range(2))
    return f"{2:8}{2:8}{6:8}{2:8}{name:8}1P,5E16.9\n{columns}{3:8}{1:8}{1:8}\n{1:16.9E}\n"


def output4_binary(name, a):
    records = [struct.pack(">4i8s", 2, -2, 6, 2, name.ljust(8).encode())]
    records += [struct.pack(">5i2d", j + 1, 0, 6, 5, 1, *a[:, j]) for j in range(2)] + [struct.pack(">3id", 3, 1, 2, 1)]
    return b"".join(struct.pack(">i", len(r)) + r + struct.pack(">i", len(r)) for r in records)


WRITERS = [harwell_boeing, coordinates, matrix_input, substructure, dmig, output4_text, output4_binary]


@pytest.mark.parametrize("write", WRITERS)
def test_the_format_is_found_from_the_content(write):
    assert frequencies({"matrices": save(write)}, 2) == pytest.approx(HERTZ)


@pytest.mark.parametrize("write", [harwell_boeing, substructure, output4_text, output4_binary])
def test_a_file_that_is_cut_short_is_refused(write):
    job = write_job({"model": {"matrices": save(write)}})
    content = Path("K").read_bytes()
    Path("K").write_bytes(content[: len(content) * 9 // 10 - (30 if write is output4_text else 0)])
    assert quaver("modes", job, status=2).stderr.startswith("K")


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_matlab_files_are_read_by_their_usual_or_given_names(options):
    scipy.io.savemat("a.mat", {"K": scipy.sparse.csc_matrix(K), "M": M, "heavy": 4 * M}, **options)
    assert frequencies({"matrices": {"stiffness": "a.mat", "mass": "a.mat"}}, 2) == pytest.approx(HERTZ)
    Path("cut.mat").write_bytes(Path("a.mat").read_bytes()[:-9])
    cut = write_job({"model": {"matrices": {"stiffness": "cut.mat", "mass": "cut.mat"}}})
    assert "damaged" in quaver("modes", cut, status=2).stderr
    named = {"stiffness": "a.mat", "mass": {"file": "a.mat", "name": "heavy"}}
    assert frequencies({"matrices": named}, 2) == pytest.approx(HERTZ / 2)
    named["mass"]["name"] = "haevy"
    assert "did you mean 'heavy'" in quaver("modes", write_job({"model": {"matrices": named}}), status=2).stderr


def test_a_complex_matrix_needs_its_part_named():
    scipy.io.savemat("a.mat", {"model": {"K": K * (1 + 0.1j), "M": M}})
    matrices = {"stiffness": {"file": "a.mat", "name": "model.K"}, "mass": {"file": "a.mat", "name": "model.M"}}
    assert "part: real" in quaver("modes", write_job({"model": {"matrices": matrices}}), status=2).stderr
    matrices["stiffness"]["part"] = "real"
    assert frequencies({"matrices": matrices}, 2) == pytest.approx(HERTZ)


@pytest.mark.parametrize(
    ("write", "extension", "map_file"),
    [
        (matrix_input, "", {}),
        (dmig, "", {}),
        (substructure, "", {}),
        (coordinates, ".sti", {"K.dof": "7.1\n8.1\n"}),
        (harwell_boeing, ".matrix", {"K.mapping": "Matrix Eqn Node DOF\n1 7 UX\n2 8 UX\n"}),
    ],
)
def test_labels_give_names_and_directions(write, extension, map_file):
    for name, content in map_file.items():
        Path(name).write_text(content)
    result = static(
        {"matrices": save(write, extension)}, gravity=[1, 0, 0], outputs={"histories": [{"name": "u", "at": "8.ux"}]}
    )
    assert result["histories"]["u"]["final"] == pytest.approx(np.linalg.solve(K, M.sum(1))[1])


def test_real_files_give_the_frequencies_of_an_independent_solver():
    folder = shared("data/matrices")
    for model in json.loads((folder / "expected.json").read_text()):
        if not model["mass_file"]:
            continue
        files = {
            key: {"file": str(folder / model[f"{key}_file"]), "name": model.get(f"{key}_name")}
            for key in ("stiffness", "mass")
        }
        rigid, elastic = model["rigid_body_modes"], model.get("elastic_frequencies_hz", model["frequencies_hz"])[:3]
        assert frequencies({"matrices": files}, rigid + 3)[rigid:] == pytest.approx(elastic, rel=1e-4), model["name"]
