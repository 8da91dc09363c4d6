"""Published results that the other tests do not reach. Run with -s to see how close they are."""

import numpy as np
import pytest
from conftest import frequencies
from decks import sheet, shell_section

import quaver

FIALKO = [46.865, 112.82, 208.33, 267.51, 335.84, 376.96, 488.16, 563.43, 617.85, 676.62]


@pytest.mark.parametrize("method", ["modal", "ritz-gradient"])
def test_fialko_s_plate_has_the_frequencies_of_his_table_1(method):
    """He gives no sizes, so the thickness, Poisson's ratio and the modulus are fitted."""
    mesh = sheet("S4", (128, 128)).write(shell_section(0.15), material=(9.49e9, 0.167, 2500))
    error = np.abs(frequencies({"mesh": mesh, "fixed": {"x": 0}}, 10, "--method", method) / FIALKO - 1).max()
    print(f"{method}: within {100 * error:.2g} %")
    assert error < 0.003


def test_the_lecture_s_guyan_reduction():
    stiffness = [[8, -2, 0, 0], [-2, 12, -3, 0], [0, -3, 16, -4], [0, 0, -4, 4]]
    model = {"matrices": {"stiffness": stiffness, "mass": np.diag([0, 2, 0, 1])}}
    reduced = quaver.reduce({"model": model, "basis": {"method": "guyan", "masters": [2, 4]}})
    assert reduced.matrix("stiffness") == pytest.approx(np.array([[175 / 16, -3 / 4], [-3 / 4, 3]]))
    assert reduced.matrix("basis") == pytest.approx(np.array([[1 / 4, 0], [1, 0], [3 / 16, 1 / 4], [0, 1]]))
    assert (2 * np.pi * reduced.frequencies) ** 2 == pytest.approx([2.8909, 5.57785], rel=1e-5)


def test_the_lecture_s_inverse_iteration():
    stiffness = [[137.78, -111.88, 0], [-111.88, 286.7, -174.82], [0, -174.82, 174.82]]
    model = {"matrices": {"stiffness": stiffness, "mass": np.diag([0.05823, 0.04658, 0.03494])}}
    assert quaver.modes({"model": model}, 1, method="inverse-iteration").frequencies == pytest.approx(
        [2.07187], rel=1e-5
    )
