"""tools/download-dhaka, on a wheel of made-up numbers. pip is kept off the network."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "tools" / "download-dhaka"
SEASONS = ",".join(f'"seas_{k}"' for k in range(1, 7))
TABLES = {
    "dacca.csv": '"","time","cholera.deaths"\n"1",2001.08333333333,12\n"2",2001.16666666667,0\n',
    "covart.csv": '"","."\n"1",2001\n"2",2001.5\n',
    "covars.csv": f'"","trend","dpopdt","pop",{SEASONS}\n'
    '"V1",-1.0000000002,10.123456,99.99999985,0.123456789,0,1e-12,3.5e-06,0.5,1\n'
    '"V2",1,2,3,0,0,0,0,0,0\n',
}
DEATHS = "time,deaths\n2001.0833333333,12\n2001.1666666667,0\n"
COVARIATES = """time,trend,dpopdt,pop,season1,season2,season3,season4,season5,season6
2001.00,-1.00,10.1235,100.000,0.12345679,0,0,0.0000035,0.5,1
2001.50,1.00,2.0000,3.000,0,0,0,0,0,0
"""
needs_pip = pytest.mark.skipif(not shutil.which("pip3"), reason="pip is not installed")


def make_wheel(folder, changes=None, version="1.1.0"):
    path = folder / f"pypomp-{version}-py3-none-any.whl"
    about = f"pypomp-{version}.dist-info"
    with zipfile.ZipFile(path, "w") as wheel:
        metadata = (
            f"Metadata-Version: 2.1\nName: pypomp\nVersion: {version}\nRequires-Dist: absent\n"
        )
        wheel.writestr(f"{about}/METADATA", metadata)
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
        for name, text in (TABLES | (changes or {})).items():
            if text is not None:
                wheel.writestr(f"pypomp/data/dacca/{name}", text)
    return path


def download(index, *arguments, script=SCRIPT):
    offline = {"PIP_NO_INDEX": "1", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    environment = os.environ | offline | {"PIP_FIND_LINKS": str(index)}
    words = [sys.executable, script, *arguments]
    return subprocess.run(words, env=environment, capture_output=True, text=True, check=False)


@needs_pip
def test_the_pinned_version_lands_in_experiments(tmp_path):
    make_wheel(tmp_path)
    make_wheel(tmp_path, {"dacca.csv": None}, version="9.0")
    (tmp_path / "tools").mkdir()
    done = download(tmp_path, script=shutil.copy(SCRIPT, tmp_path / "tools"))
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "experiments" / "data" / "dhaka"
    assert sorted(os.listdir(folder)) == ["README.txt", "covariates.csv", "deaths.csv"]
    assert (folder / "deaths.csv").read_text() == DEATHS
    assert (folder / "covariates.csv").read_text() == COVARIATES
    assert "King, Ionides" in (folder / "README.txt").read_text()


@needs_pip
def test_a_failed_download_tells_the_other_way(tmp_path):
    done = download(tmp_path, tmp_path / "out")
    assert done.returncode == 1 and "--wheel" in done.stderr
    assert os.listdir(tmp_path / "out") == []


def test_a_folder_and_a_wheel_can_be_given(tmp_path):
    assert download(tmp_path, "--wheel", make_wheel(tmp_path), tmp_path / "ঢাকা 1").returncode == 0
    assert (tmp_path / "ঢাকা 1" / "deaths.csv").read_text() == DEATHS


@pytest.mark.parametrize(
    "changes",
    [
        {"covars.csv": None},
        {"covars.csv": TABLES["covars.csv"][:-8]},
        {"covart.csv": '"","."\n"1",2001\n'},
        {"covart.csv": '"","."\n"1",2001\n"2",NaN\n'},
        {"dacca.csv": '"","time","deaths"\n"1",2001,12\n'},
    ],
)
def test_a_faulty_wheel_leaves_the_earlier_copy(tmp_path, changes):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "deaths.csv").write_text("earlier")
    done = download(tmp_path, "--wheel", make_wheel(tmp_path, changes), folder)
    assert done.returncode == 1 and "must be the wheel of pypomp" in done.stderr
    assert os.listdir(folder) == ["deaths.csv"]
    assert (folder / "deaths.csv").read_text() == "earlier"
