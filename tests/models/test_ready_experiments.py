"""Every file in experiments/ runs, cut down to a few particles and epochs."""

import math
import tomllib
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "experiments"


def shortened(experiment):
    settings = {"seed": 1, "filter.particles": 16, "filter.batch": 2, "score.particles": 16}
    if "optimizer" in experiment:
        settings["optimizer.epochs"] = 2
    if "scan" in experiment:
        settings["scan.points"] = 3
    steps = experiment["data"].get("simulate", {}).get("steps")
    if isinstance(steps, int) and "steps" not in experiment["data"].get("held_out", {}):
        settings["data.simulate.steps"] = min(steps, 20)
    return settings


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_experiment_runs(placer, request, path):
    experiment = tomllib.loads(path.read_text(encoding="utf-8"))
    settings = shortened(experiment)
    if "eurofxref" in experiment["data"].get("file", ""):
        settings["data.file"] = request.getfixturevalue("ecb_file")
    if "dhaka" in experiment["data"].get("file", ""):
        settings |= request.getfixturevalue("dhaka_files")
    results = placer.run(path, settings)
    assert results
    assert all(math.isfinite(result["elbo"]) for result in results)


def test_every_model_has_an_experiment(placer):
    files = FOLDER.rglob("*.toml")
    used = {tomllib.loads(path.read_text("utf-8"))["model"]["plugin"] for path in files}
    models = {plugin["name"] for plugin in placer.json("plugins") if plugin["kind"] == "model"}
    assert models <= used
