"""The Python package, and through it the library's calls on arrays."""

import json
import locale
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import scipy.sparse
from conftest import ROOT, needs, shell, summary, table

import quaver

N = 60
K = scipy.sparse.diags([-1.0, 2, -1], [-1, 0, 1], (N, N)).tocsr() * 4e6
M = np.diag(np.linspace(10, 20, N))
TIMES = np.arange(400) * 0.002
GROUND = np.sin(30 * TIMES) * np.sin(np.pi * TIMES / TIMES[-1]) ** 2
STRETCH = scipy.sparse.eye(N - 1, N, 1) - scipy.sparse.eye(N - 1, N)
BEAM = ROOT / "configs/beam.yaml"


def chain(stiffness=K, **samples):
    return {
        "units": "SI",
        "tolerance": 1e-3,
        "model": {
            "matrices": {
                "stiffness": stiffness,
                "mass": M,
                "influence": {"x": np.ones(N)},
                "recovery": {"stretch": STRETCH},
            }
        },
        "damping": {"rayleigh": {"alpha": np.float64(2)}},
        "motions": [
            {"direction": "x", "acceleration": {"unit": "m/s2", **(samples or {"array": GROUND, "step": 0.002})}}
        ],
        "outputs": {"histories": [{"name": "Middle", "at": np.int64(30)}], "envelopes": ["stretch"]},
    }


def test_a_job_of_arrays_gives_scipys_answer():
    squares, shapes = scipy.linalg.eigh(K.toarray(), M)
    modes = [scipy.signal.lsim(([1], [1, 2, k]), GROUND, TIMES)[1] for k in squares]
    u = -(shapes * (M.diagonal() @ shapes)) @ modes
    result = quaver.run(chain())
    assert result.met and result.time == pytest.approx(TIMES)
    assert result.histories["Middle"] == pytest.approx(u[29], abs=2e-3 * np.abs(u).max())
    stretch, envelope = np.abs(STRETCH @ u), result.envelopes["stretch"]
    assert envelope.peak == pytest.approx(stretch.max(1), abs=2e-3 * stretch.max())
    assert envelope.time[0] == pytest.approx(TIMES[stretch[0].argmax()], abs=0.002)
    assert envelope.number.tolist() == list(range(1, N))
    assert not os.listdir()


@pytest.mark.parametrize(
    "job",
    [
        chain(K.toarray(order="F").astype(np.int64)),
        chain(scipy.sparse.triu(K, format="csc")),
        chain(scipy.sparse.lil_array(K)),
        chain(array=np.c_[TIMES, GROUND]),
        chain(array=np.c_[TIMES, GROUND][:, 1].tolist(), step=0.002),
        chain(array=np.c_[TIMES, GROUND], step=0.002, channel=2),
    ],
)
def test_any_layout_of_an_array_is_the_same(job):
    assert quaver.run(job).histories["Middle"] == pytest.approx(quaver.run(chain()).histories["Middle"], abs=1e-12)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (chain(K * 1j), "stiffness: .*complex"),
        (chain(K.toarray() + np.eye(N, k=1) * 1e5), "stiffness: .*not symmetric"),
        (chain(K[:9, :9]), "has 9 rows"),
        (chain(array=GROUND), "add 'step:'"),
        (chain(array=[0, np.nan], step=1), "row 1.*not finite"),
        (chain(array=np.c_[TIMES, GROUND], step=0.002), "2 channels"),
        (chain(array=np.c_[GROUND, TIMES]), "does not advance"),
        (chain(array="lost", step=1), "no array of that name"),
        (chain() | {"dampnig": 1}, "did you mean 'damping'"),
        (chain() | {"title": {1, 2}}, "title: .*set"),
        ("missing.yaml", "cannot open"),
    ],
)
def test_bad_input_raises_with_its_cure(job, words):
    with pytest.raises(quaver.InputError, match=words):
        quaver.run(job)


def test_a_path_gives_what_the_command_does_and_is_opened_again():
    by_command = summary("run", BEAM, "--set", "time.end=0.1")
    result = quaver.run(BEAM, set={"time.end": 0.1}, output="déjà vu")
    stored = quaver.load("déjà vu")
    assert stored.summary == result.summary == by_command | {"seconds": result.summary["seconds"]}
    assert stored.time.tolist() == result.time.tolist()
    assert stored.histories["tip"].tolist() == result.histories["tip"].tolist()
    rows = table("beam.out/envelope_von_mises.csv")
    for envelope in (source.envelopes["von_mises"] for source in (result, stored)):
        assert all(getattr(envelope, name) == pytest.approx(rows[name]) for name in rows.dtype.names)
        assert envelope.position[:, 0].max() == 1.2
    again = quaver.expand("déjà vu", {"outputs": {"histories": [{"name": "tip", "at": "TIP.uz"}]}})
    assert again.histories["tip"] == pytest.approx(result.histories["tip"])
    assert quaver.compare("déjà vu", "beam.out").summary["error"] == 0
    with pytest.raises(quaver.InputError, match="stored already"):
        stored.write("copy")


def test_modes_and_reduced_matrices_are_scipys():
    modes = quaver.modes(chain(), 3)
    squares, shapes = scipy.linalg.eigh(K.toarray(), M, subset_by_index=[0, 2])
    assert (2 * np.pi * modes.frequencies) ** 2 == pytest.approx(squares)
    assert np.abs(modes.shapes.T @ M @ shapes) == pytest.approx(np.eye(3), abs=1e-8)
    reduced = quaver.reduce(chain(), set={"basis": {"method": "guyan", "masters": range(10, 60, 10)}})
    basis = reduced.matrix("basis")
    assert reduced.matrix("stiffness") == pytest.approx(basis.T @ K @ basis, abs=1e-3)


def test_a_suite_and_a_record_take_arrays():
    records = [{"array": k * GROUND, "step": 0.002, "unit": "m/s2"} for k in (1, 3)]
    peak = quaver.run(chain(), set={"suite.records": records}).summary["histories"]["Middle"]["peak"]
    assert peak == pytest.approx(3 * quaver.run(chain()).summary["histories"]["Middle"]["peak"], rel=1e-3)
    assert quaver.record({"record": records[0]}).summary["pga"] == pytest.approx(np.abs(GROUND).max())


def test_a_missed_tolerance_is_a_warning():
    with pytest.warns(quaver.QuaverWarning, match="not reached"):
        assert not quaver.run(chain(), set={"basis.max_size": 2}).met


def test_threads_that_run_and_write_at_once_get_what_each_gets_alone():
    def solve(k):
        quaver.run(BEAM if k % 2 else chain(), set={"time.end": 0.05 * (k + 1)}, output=str(k))
        return quaver.load(str(k)).summary | {"seconds": 0}

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(8))) == [solve(k) for k in range(8)]


def test_ctrl_c_and_a_callback_that_raises_both_cancel():
    stages = []

    def interrupt(stage, _fraction):
        if stage == "integrating" and stage not in stages:
            os.kill(os.getpid(), signal.SIGINT)
        stages.append(stage)

    with pytest.raises(KeyboardInterrupt):
        quaver.run(ROOT / "examples/pounding/job.yaml", progress=interrupt, output="out")
    assert "summing up" not in stages and not Path("out").exists()
    with pytest.raises(ZeroDivisionError):
        quaver.run(BEAM, progress=lambda *_: 1 / 0)
    for thread in threading.enumerate():
        if thread.name == "quaver":
            thread.join(5)
            assert not thread.is_alive()


@needs("localedef")
def test_a_locale_with_decimal_commas_changes_nothing(monkeypatch):
    plain = quaver.run(BEAM, output="plain").summary
    shell("localedef -i de_DE -f ISO-8859-1 ./de_COMMA")
    monkeypatch.setenv("LOCPATH", os.getcwd())
    before = locale.setlocale(locale.LC_ALL)
    try:
        locale.setlocale(locale.LC_ALL, "de_COMMA")
        assert locale.localeconv()["decimal_point"] == ","
        quaver.run(BEAM, output="comma")
        assert quaver.load("comma").summary["histories"] == plain["histories"]
    finally:
        locale.setlocale(locale.LC_ALL, before)
    assert json.loads(Path("comma/summary.json").read_text())["histories"] == plain["histories"]
    for name in "histories.csv", "events.csv", "envelope_von_mises.csv":
        assert Path("comma", name).read_text() == Path("plain", name).read_text()
