"""The guide to writing a model works as it is written."""

import re

import pytest
from conftest import BUILD, ROOT
from projects import fenced_blocks, follow, links_to_the_build

PAGE = ROOT / "docs" / "write-a-model.md"
SOURCE = ROOT / "examples" / "tutorial" / "my_sir.cpp"


def test_the_page_shows_the_code_that_is_built_and_the_data():
    assert fenced_blocks(PAGE, "cpp") == [SOURCE.read_text()]
    data = ROOT / "experiments" / "data" / "influenza.csv"
    assert fenced_blocks(PAGE, "csv") == [data.read_text()]


def test_the_model_is_the_bundled_one(placer):
    settings = {"optimizer": {}, "sweep.model.plugin": ["my_sir", "sir"]}
    path = ROOT / "experiments" / "influenza.toml"
    ours, bundled = placer.run(path, settings, "--plugin-path", BUILD / "examples")
    assert ours["plugins"]["model"] == "my_sir"
    assert ours["elbo"] == pytest.approx(bundled["elbo"], abs=1e-9)
    assert ours["gradient"] == pytest.approx(bundled["gradient"], abs=1e-8)


@links_to_the_build
def test_the_commands_of_the_page_give_its_fit_and_pictures(placer):
    start, *rest = fenced_blocks(PAGE, "sh")
    follow(placer, start)
    files = {"cpp": "my_sir.cpp", "csv": "school.csv", "toml": "experiment.toml"}
    for language, name in files.items():
        placer.write(fenced_blocks(PAGE, language)[0], f"my_sir/{name}")
    printed = follow(placer, "".join(rest))
    assert "warning" not in printed

    # The fits of 20 seeds have standard deviations of 0.0024 and 0.0004; these are five of a difference.
    (shown,) = fenced_blocks(PAGE, "text")
    for name, tolerance in {"beta": 0.017, "gamma": 0.003}.items():
        ours, pages = (re.search(rf"model.{name} +\S+ +(\S+)", t)[1] for t in (printed, shown))
        assert float(ours) == pytest.approx(float(pages), abs=tolerance)
    pictures = re.findall(r'src="figures/influenza-([^"]+)\.svg"', PAGE.read_text("utf-8"))
    assert pictures
    for picture in pictures:
        assert list((placer.folder / "my_sir" / "figures").glob(f"{picture}-*.svg"))
