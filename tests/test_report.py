"""The report in a real browser."""

import html
import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, needs, quaver, write_job
from decks import SOLID_SECTION, block

HOSTILE = "</script><img src=x onerror=alert(1)> & '$\""
FLAGS = (
    "--headless --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"
)


def make_report():
    tip = {"near": [2, 0, 0], "dof": "uz"}
    job = {
        "title": HOSTILE,
        "model": {"mesh": block("C3D8I", (6, 2, 1), (2, 0.4, 0.2)).write(SOLID_SECTION), "fixed": [{"x": 0}]},
        "damping": {"modal": 0.05},
        "forces": [{"at": tip, "signal": {"haversine": {"amplitude": 1e4, "duration": 0.01}}}],
        "contacts": [{"name": HOSTILE, "type": "gap", "between": [tip, "ground"], "gap": 2e-4, "stiffness": 1e7}],
        "time": {"step": 1e-3, "end": 0.05},
        "outputs": {"histories": [{"name": "=SUM(1)", "at": tip}], "envelopes": ["von_mises", "displacement"]},
    }
    quaver("run", write_job(job))
    return Path("job.out/report.html").read_text()


@needs("chromium")
@pytest.mark.parametrize("webgl", [True, False])
def test_the_controls_work_offline_with_no_errors(webgl):
    page = Path("page.html").resolve()
    page.write_text(f"{make_report()}<script>{(ROOT / 'tests/use_report.js').read_text()}</script>")
    flags = [*FLAGS.split(), f"--user-data-dir={Path('profile').resolve()}", "--enable-logging=stderr", "--dump-dom"]
    flags += ["--enable-unsafe-swiftshader" if webgl else "--disable-3d-apis"] + ["--no-sandbox"] * (os.geteuid() == 0)
    done = subprocess.run(["chromium", *flags, page.as_uri()], capture_output=True, text=True, timeout=120)
    assert not [line for line in done.stderr.splitlines() if ":CONSOLE" in line and "GL Driver Message" not in line]
    seen = json.loads(html.unescape(re.search(r"<body[^>]*>(.*)</body>", done.stdout, re.DOTALL)[1]))
    assert [seen.pop(key) for key in ("live", "still", "requests", "title")] == [webgl, not webgl, 0, HOSTILE]
    assert all(seen.values()) and len(seen) == (9 if webgl else 2), seen


def test_the_users_names_stay_text():
    assert "<img" not in make_report()
    assert Path("job.out/histories.csv").read_text().startswith("time,'=SUM(1)\n")
