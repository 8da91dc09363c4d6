"""Reading, measuring, correcting and scaling ground motions."""

import csv
from pathlib import Path

import numpy as np
import pytest
from conftest import quaver, shared, summary, write_job
from scipy import signal

G = 9.80665
STEP = 0.01
TIMES = np.arange(2001) * STEP
BURST = np.sin(np.pi * TIMES / 20) ** 2 * (np.sin(9 * TIMES) + 0.5 * np.cos(31 * TIMES))


def save(values, name="a.txt", times=TIMES):
    np.savetxt(name, np.c_[times, values], header="time(s) acc(m/s2)", comments="")
    return name


def processed(*args):
    quaver("record", *args, "-o", "out")
    return np.loadtxt("out/record.csv", delimiter=",", skiprows=1).T


def rows(values, form, count):
    return "".join("".join(form % v for v in values[i : i + count]) + "\n" for i in range(0, len(values), count))


def smc(a):
    integers = [-32768] * 48
    integers[15:17] = 1, len(a)
    reals = rows([1.7e38, 100] + [1.7e38] * 48, "%15.7E", 5)
    head = "2 CORRECTED ACCELEROGRAM\n" + "*\n" * 10 + rows(integers, "%10d", 8) + reals + "| a remark\n"
    return head + rows(100 * a, "%10.3E", 8)


def csmip(a):
    opening = (
        f"Corrected accelerogram\n{len(a)} points of accel data equally spaced at .010 sec, in cm/sec2. (8f10.6)\n"
    )
    return opening + rows(100 * a, "%10.5f", 8) + "/&\n"


def geonet(a):
    text = f"Corrected accelerogram\nNumber of points {len(a)}\nInstrument corrected data at 0.010 sec intervals\n"
    return text + "-\n" * 23 + 3 * rows(1000 * a, "%8.2f", 10)


def knet(a):
    labels = {"Origin Time": "2000/01/01", "Sampling Freq(Hz)": "100Hz", "Duration Time(s)": 20}
    labels["Scale Factor"] = "2000(gal)/8000000"
    head = "".join(f"{key:18}{value}\n" for key, value in labels.items()) + "Memo.\n" * 13
    return head + rows(np.round((a - a.mean()) * 400000) + 70000, "%8d ", 8)


def esm(a):
    return f"EVENT_NAME: A\nSAMPLING_INTERVAL_S: 0.01\nNDATA: {len(a)}\nUNITS: cm/s^2\n" + rows(100 * a, "%.6f", 1)


def itaca(a):
    head = f"Time Increment (s) : 0.01\nNumber of Data : {len(a)}\nAccelaration time series in m/s/s\n"
    return head + rows(a, "%14.7E", 5)


@pytest.mark.parametrize("write", [smc, csmip, geonet, knet, esm, itaca])
def test_an_agency_format_is_read_and_refused_when_cut_short(write):
    text = write(BURST[:2000])
    Path("whole").write_text(text, newline="\r\n")
    time, a, _, _ = processed("whole")
    assert time == pytest.approx(TIMES[:2000]) and a == pytest.approx(BURST[:2000], abs=1e-3)
    Path("cut").write_text(text[: len(text) // 4])
    assert "promises 2000" in quaver("record", "cut", status=2).stderr


def test_every_sample_record_has_its_count_and_peak():
    listing = shared("data/records/expected.tsv")
    with listing.open() as file:
        expected = [row for row in csv.DictReader(file, delimiter="\t") if row["pga_m_s2"] != "-"]
    for row in expected:
        stated = dict(item.split("=") for item in row["user_must_state"].split() if "=" in item)
        options = [f"--{flag}={stated[key]}" for key, flag in (("unit", "unit"), ("dt", "step")) if key in stated]
        found = summary("record", listing.parent / row["file"], "--channel", row["channel"], *options)
        assert found["points"] == int(row["npts"]), row["file"]
        assert found["pga"] == pytest.approx(float(row["pga_m_s2"]), rel=1e-4), row["file"]


def test_rotd50_is_peers():
    published = np.loadtxt(shared("data/records/spectra/peer_rotd50_RSN8883_g.tsv"), skiprows=1)[10::6]
    pair = sorted(shared("data/records/peer").glob("RSN8883*.AT2"))
    found = summary("record", *pair, "--periods", ",".join(map(str, published[:, 0])))
    assert found["spectrum"]["rotd50"] == pytest.approx(G * published[:, 2], rel=0.01)


def test_rotd50_of_motion_along_one_line_is_its_spectrum_over_root_two():
    found = summary("record", save(BURST), save(0 * BURST, "b.txt"), "--periods", "0.2,0.7")["spectrum"]
    assert found["rotd50"] == pytest.approx(np.array(found["psa"]) / np.sqrt(2), rel=1e-6)


def test_the_spectrum_is_that_of_scipys_oscillators():
    periods, fine = [0.03, 0.2, 0.7, 5], np.arange(46001) * STEP / 20
    found = summary("record", save(BURST), "--damping", 0.02, "--periods", ",".join(map(str, periods)))
    for omega, psa in zip(2 * np.pi / np.array(periods), found["spectrum"]["psa"], strict=True):
        response = signal.lsim(([omega**2], [1, 0.04 * omega, omega**2]), np.interp(fine, TIMES, BURST), fine)[1]
        assert psa == pytest.approx(np.abs(response).max(), rel=2e-3)


def test_the_measures_of_a_cosine():
    omega = np.pi
    found = summary("record", save(2 * np.cos(omega * TIMES)), "-o", "out")
    assert [found[key] for key in ("pga", "pgv", "pgd")] == pytest.approx([2, 2 / omega, 4 / omega**2], rel=1e-3)
    assert found["arias_intensity"] == pytest.approx(np.pi / (2 * G) * 2 * 20, rel=1e-3)
    assert found["significant_duration"] == pytest.approx(18, abs=0.01)
    hertz, amplitude = np.loadtxt("out/fourier.csv", delimiter=",", skiprows=1).T
    assert amplitude == pytest.approx(STEP * np.abs(np.fft.rfft(2 * np.cos(omega * TIMES), 2048)), abs=1e-5)
    assert hertz == pytest.approx(np.fft.rfftfreq(2048, STEP))


def test_drift_is_warned_about_and_a_baseline_removes_it():
    assert "drifts" in summary("record", save(BURST + 0.01 - 0.0003 * TIMES))["warnings"][0]
    assert processed("a.txt", "--baseline", "linear")[1] == pytest.approx(BURST, abs=1e-3)
    assert not summary("record", "a.txt", "--highpass", 0.2)["warnings"]
    _, _, velocity, displacement = processed("a.txt", "--highpass", 0.2)
    assert abs(velocity[-1]) + abs(displacement[-1]) < 1e-9


def test_the_filter_is_butterworths_forwards_and_backwards():
    sections = signal.butter(4, 1.5, fs=1 / STEP, output="sos")
    assert processed(save(BURST), "--lowpass", 1.5)[1] == pytest.approx(signal.sosfiltfilt(sections, BURST), abs=3e-3)


def test_trimming_and_resampling_keep_the_motion_and_fold_nothing_back():
    time, a, _, _ = processed(save(BURST), "--trim", "5,15", "--resample", 0.005)
    assert a == pytest.approx(np.interp(time + 5, TIMES, BURST), abs=1e-9) and time[-1] == 10
    time, a, _, _ = processed(save(BURST + np.sin(np.pi * TIMES / 20) * np.sin(270 * TIMES)), "--resample", 0.02)
    assert a == pytest.approx(BURST[::2], abs=2e-3)


def test_the_processed_record_reads_back():
    first = summary("record", save(BURST), "--scale", 2, "-o", "out")
    assert summary("record", "out/record.csv")["pgv"] == pytest.approx(first["pgv"])


def eurocode(periods):
    """Type 1 on ground C, for 0.3 g."""
    return (
        0.3
        * G
        * 1.15
        * np.minimum(1 + 1.5 * periods / 0.2, 2.5 * np.minimum(1, 0.6 / periods * np.minimum(1, 2 / periods)))
    )


def asce(periods):
    return G * np.minimum(1.2 * np.minimum(0.4 + 0.6 * periods / 0.1, 1), 0.6 / periods)


TARGETS = [
    ({"code": "ec8", "type": 1, "ground": "C", "ag": 0.3, "unit": "g"}, eurocode),
    ({"code": "asce7", "sds": 1.2, "sd1": 0.6, "tl": 8}, asce),
    ({"points": [[0.01, 8], [0.5, 8], [8, 0.5]], "unit": "m/s2"}, lambda periods: np.minimum(8, 4 / periods)),
]


def spectrum(record, periods):
    request = write_job({"record": record, "spectrum": {"periods": list(periods)}})
    return np.array(summary("record", request)["spectrum"]["psa"])


@pytest.mark.parametrize(("target", "ordinates"), TARGETS)
def test_an_artificial_record_matches_its_target(target, ordinates):
    periods = np.geomspace(0.05, 4, 97)
    ratios = spectrum({"artificial": {"seed": 3, "spectrum": target}}, periods) / ordinates(periods)
    assert ratios.min() > 0.9 and ratios.max() < 1.1


@pytest.mark.parametrize(("target", "ordinates"), TARGETS)
def test_a_record_is_scaled_to_a_target(target, ordinates):
    periods = np.geomspace(0.2, 1.5, 60)
    for fit, measure in (("mean", np.mean), ("envelope", np.min)):
        record = {"file": save(BURST), "scale_to": {"spectrum": target, "periods": [0.2, 1.5], "fit": fit}}
        assert measure(np.log(spectrum(record, periods) / ordinates(periods))) == pytest.approx(0, abs=1e-6)


def test_a_record_is_scaled_to_a_peak_or_to_one_ordinate():
    assert spectrum({"file": save(BURST), "scale_to": {"pga": 0.4, "unit": "g"}}, [0]) == pytest.approx(0.4 * G)
    assert spectrum({"file": "a.txt", "scale_to": {"sa": 300, "period": 0.8, "unit": "gal"}}, [0.8]) == pytest.approx(3)


def test_a_doubt_is_asked_about():
    np.savetxt("bare.txt", BURST)
    assert "--step" in quaver("record", "bare.txt", status=2).stderr
    assert "'bare.txt' is not stated" in quaver("record", "bare.txt", "--step", STEP, status=2).stderr
    np.savetxt("gal.txt", 100 * BURST)
    assert "implausible" in summary("record", "gal.txt", "--step", STEP, "--unit", "g")["warnings"][0]
    Path("three").write_text(3 * csmip(BURST))
    model = {"shear_buildings": [{"name": "A", "storeys": [3], "floor_mass": 1, "stiffness": 100}]}
    job = {"units": "SI", "model": model, "motions": [{"direction": "x", "acceleration": {"file": "three"}}]}
    assert "3 channels" in quaver("run", write_job(job), status=2).stderr
