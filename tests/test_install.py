"""Installing with CMake, as a Debian package, and with pip. Nothing here runs inside the checkout."""

import json
import re
import shutil
import site
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD, ROOT, needs, shell
from scipy import linalg, signal

FLAGSHIP = ROOT / "examples/pounding/job.yaml"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """It is moved after the installation, as a package's files are."""
    folder = tmp_path_factory.mktemp("installed")
    shell(f"cmake --install '{BUILD}' --prefix '{folder}/first'")
    return (folder / "first").rename(folder / "prefix")


def roof_peak():
    """The example's two storeys, mode by mode."""
    squares, shapes = linalg.eigh([[4e7, -2e7], [-2e7, 2e7]], 5e4 * np.eye(2))
    t = np.linspace(0, 2, 8001)
    ground = 9.80665 * np.interp(t, 0.05 * np.arange(5), [0, 0.3, 0, -0.3, 0])
    modes = [signal.lsim(([1], [1, 0.1 * np.sqrt(k), k]), ground, t)[1] for k in squares]
    return np.abs(shapes[1] * 5e4 * shapes.sum(0) @ modes).max()


@pytest.mark.parametrize(
    "build",
    [
        "cc -std=c11 -Wall -Wextra -Werror storeys.c $(pkg-config --cflags --libs quaver) "
        "-Wl,-rpath,$(pkg-config --variable=libdir quaver) -o storeys",
        "c++ -fsyntax-only -x c++ $CMAKE_PREFIX_PATH/include/quaver/quaver.h $(pkg-config --cflags quaver); "
        "cmake .; cmake --build .",
    ],
    ids=["pkg-config", "cmake"],
)
def test_the_c_example_builds_against_the_installation(prefix, build):
    shutil.copytree(prefix / "share/doc/quaver/examples/library", ".", dirs_exist_ok=True)
    shell(build, CMAKE_PREFIX_PATH=str(prefix), PKG_CONFIG_PATH=str(next(prefix.rglob("pkgconfig"))))
    assert float(shell("./storeys").split()[3]) == pytest.approx(roof_peak(), rel=0.01)


def test_the_library_has_a_version_and_exports_its_headers_alone(prefix):
    library = next(prefix.rglob("libquaver.so"))
    declared = re.findall(r"^QV_API .*?(qv_\w+)\(", "".join(h.read_text() for h in prefix.rglob("*.h")), re.MULTILINE)
    exported = re.findall(r" [^A] (\w+)", shell(f"nm -D --defined-only {library}"))
    assert sorted(exported) == sorted(declared)
    assert "[libquaver.so.0]" in shell(f"readelf -d {library}")


def test_the_command_finds_its_library(prefix):
    assert str(prefix) in re.search("libquaver.*", shell(f"ldd {prefix}/bin/quaver"))[0]
    assert "valid" in shell(f"{prefix}/bin/quaver init; {prefix}/bin/quaver check job.yaml")


@needs("man")
def test_the_man_page_has_every_option(prefix):
    page = shell(f"man --warnings -l {prefix}/share/man/man1/quaver.1 2>&1", MANWIDTH="200", LC_ALL="C")
    for command in re.findall(r"^  (\w+)", shell(f"{prefix}/bin/quaver --help"), re.MULTILINE):
        section = page.split(f"\n   quaver {command} ")[1].split("\n   quaver ")[0]
        assert all(flag in section for flag in re.findall(r"--\w+", shell(f"{prefix}/bin/quaver {command} --help")))
    assert "warning:" not in page


@pytest.mark.parametrize(
    ("words", "expected"), [("re", "reduce record"), ("run --ver", "--verify --version"), ("run j", "")]
)
def test_the_shell_completes_commands_and_options(prefix, words, expected):
    script = f"source {prefix}/share/bash-completion/completions/quaver; COMP_WORDS=({prefix}/bin/quaver {words})"
    call = f"COMP_CWORD={len(words.split())}; _quaver || true; echo ${{COMPREPLY[*]}}"
    assert shell(f"{script}; {call}").strip() == expected


@needs("dpkg-shlibdeps")
def test_the_debian_package_names_what_it_needs_and_runs():
    shell(f"cpack --config '{BUILD}/CPackConfig.cmake' -B .; dpkg -x quaver_*.deb root")
    assert {"libopenblas0-openmp", "libyaml-0-2"} <= set(re.split("[ ,\n]", shell("dpkg -f quaver_*.deb Depends")))
    assert "valid" in shell("root/usr/bin/quaver init; root/usr/bin/quaver check job.yaml")


@needs("git")
def test_pip_makes_a_wheel_from_a_git_url_that_gives_the_module_and_the_command():
    for name in (
        "cmake",
        "configs",
        "include",
        "python",
        "src",
        "CMakeLists.txt",
        "LICENSE",
        "README.md",
        "pyproject.toml",
    ):
        shell(f"mkdir -p source; cp -r '{ROOT / name}' source")
    shell("cd source; git init -q; git add .; git -c user.name=test -c user.email=test@localhost commit -qm test")
    pip = f"'{sys.executable}' -m pip --disable-pip-version-check"
    quick = "SKBUILD_CMAKE_BUILD_TYPE=None"  # no optimisation, which compiles four times as fast
    shell(f"{quick} {pip} wheel --no-deps --no-build-isolation git+file://$PWD/source; rm -rf source")
    shell(f"'{sys.executable}' -m venv --without-pip env; {pip} --python env/bin/python install --no-deps *.whl")
    clean = {"QUAVER_LIBRARY": "", "PYTHONPATH": site.getsitepackages()[0]}  # for NumPy
    shutil.copy(FLAGSHIP, "job.yaml")
    by_command = json.loads(shell("env/bin/quaver run job.yaml --set time.end=4 --json", **clean))
    by_module = shell(
        'env/bin/python -c \'import quaver; print(abs(quaver.load("job.out").histories["tall_roof"]).max())\'', **clean
    )
    assert by_command["accuracy"]["met"] and next(Path("env").rglob("quaver/py.typed"))
    assert float(by_module) == pytest.approx(by_command["histories"]["tall_roof"]["peak"], rel=0.01)
