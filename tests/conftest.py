"""Fixtures for the tests that drive the `placer` command as a user does."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("PLACER_BUILD_DIR", ROOT / "build"))


class Placer:
    """Runs the command in a folder of the test's own."""

    root = ROOT
    build = BUILD
    command = BUILD / "bin" / "placer"

    def __init__(self, folder):
        self.folder = folder
        self.runs = 0

    def __call__(self, *arguments, status=0, **options):
        options.setdefault("cwd", self.folder)
        words = [str(word) for word in (self.command, *arguments)]
        done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def write(self, text, name="experiment.toml"):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

    def run(self, experiment, settings=None, *arguments):
        """The results of an experiment, given as a Path or as its text, in a fresh folder."""
        path = experiment if isinstance(experiment, Path) else self.write(experiment)
        for key, value in (settings or {}).items():
            arguments += ("--set", f"{key}={json.dumps(value)}")
        self.runs += 1
        return self.json("run", path, "--out", f"runs-{self.runs}", *arguments)

    @staticmethod
    def case(name):
        """An experiment in tests/cases, which once gave a wrong answer without a word."""
        return ROOT / "tests" / "cases" / name / "experiment.toml"


def warnings_of(run):
    """The texts of a run's warnings, by their kinds."""
    return {
        finding["kind"]: f"{finding['cause']}; {finding['advice']}"
        for finding in run["findings"]
        if finding["severity"] == "warning"
    }


@pytest.fixture
def placer(tmp_path):
    return Placer(tmp_path)


@pytest.fixture
def dhaka_files():
    """The settings that point experiments/cholera.toml to its two tables."""
    folder = os.environ.get("PLACER_DHAKA_DIR")
    if not folder:
        pytest.skip("set PLACER_DHAKA_DIR to the folder that tools/download-dhaka writes")
    return {
        "data.file": str(Path(folder, "deaths.csv").resolve()),
        "data.covariates.file": str(Path(folder, "covariates.csv").resolve()),
    }


@pytest.fixture
def ecb_file():
    path = os.environ.get("PLACER_ECB_FILE")
    if not path:
        pytest.skip("set PLACER_ECB_FILE to the ECB's eurofxref-hist.csv")
    return str(Path(path).resolve())
