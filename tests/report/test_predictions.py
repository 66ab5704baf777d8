"""Forecasts, the check of fit, and the names and kinds of coordinates in `placer report`."""

import datetime
import html
import math
import re
import shutil

import h5py
import numpy as np
import pytest
from conftest import BUILD
from test_report import report, rows_of

pytestmark = pytest.mark.skipif(not shutil.which("gnuplot"), reason="gnuplot is not installed")

LINEAR = """
[model]
plugin = "linear_gaussian"
transition = 0.8
transition_cov = 0.5
observation_cov = 0.5
[resampler]
plugin = "systematic"
[filter]
particles = 1000
batch = 1
"""
SIMULATED = (
    LINEAR
    + "[data.simulate]\nsteps = [200, 200]\ntransition = 0.8\n"
    + "transition_cov = 0.5\nobservation_cov = 0.5\n"
)
NAMED = f"""
plugin_path = "{BUILD / "tests/report/plugins"}"
[model]
plugin = "named"
[resampler]
plugin = "systematic"
[filter]
particles = 2000
batch = 1
[inference]
horizon = 1
"""


def figures_of(placer):
    """The text of each figure on the page, by its name."""
    page = report(placer, "--figures", ".", "--figure-format", "png").read_text()
    found = re.findall('<figure id="([^"]+)">(.*?)</figure>', page, re.DOTALL)
    return {name: html.unescape(re.sub("<[^>]*>", " ", text)) for name, text in found}


def layer(placer, figure, label):
    return [row for row in rows_of(placer.folder / f"{figure}.csv") if row["series"] == label]


def numbers(rows, key):
    return np.array([float(row[key] or "nan") for row in rows])


def test_a_forecast_goes_on_from_the_last_dates(placer):
    days = [datetime.date(2019, 12, 1) + datetime.timedelta(days=7 * i) for i in range(56)]
    placer.write("day,y\n" + "".join(f"{d},{2 + math.sin(d.day)}\n" for d in days[:50]), "y.csv")
    (run,) = placer.run(
        LINEAR + '[data]\nfile = "y.csv"\ncolumns = ["y"]\ntime = "day"\n',
        {"inference.horizon": 6, "inference.quantiles": [0.95, 0.25, 0.5, 0.75, 0.05]},
    )
    figure = "forecast-y-systematic"
    assert "Forecast of y" in figures_of(placer)[figure]
    assert [row["date"] for row in layer(placer, figure, "observed")] == list(map(str, days[20:50]))
    forecast = layer(placer, figure, "forecast")
    assert [row["date"] for row in forecast] == list(map(str, days[50:]))
    with h5py.File(placer.folder / run["file"]) as file:
        means = file["inference/forecast_observation_mean"][-1, :, 0]
        quantiles = file["inference/forecast_observation_quantiles"][-1, :, :, 0]
    assert all(numbers(forecast, "y") == means)
    for label, low, high in [("5% to 95%", 0, 4), ("25% to 75%", 1, 3)]:
        assert all(numbers(layer(placer, figure, label), "low") == quantiles[:, low])
        assert all(numbers(layer(placer, figure, label), "high") == quantiles[:, high])


def test_a_forecast_of_bearings_does_not_jump_at_pi(placer):
    (run,) = placer.run(
        '[model]\nplugin = "bearings_only"\ninitial_mean = [-20, 0, 6, -1]\n'
        "transition_sd = 0.01\nobservation_sd = 0.02\ninitial_sd = 0.05\n"
        '[resampler]\nplugin = "systematic"\n[data.simulate]\nsteps = 9\n[inference]\nhorizon = 6\n'
    )
    with h5py.File(placer.folder / run["file"]) as file:
        assert abs(np.diff(file["data/observations"][:, 0])).max() > 6
    (figure,) = [name for name in figures_of(placer) if name.startswith("forecast")]
    rows = rows_of(placer.folder / f"{figure}.csv")
    key = list(rows[0])[2]
    assert abs(np.diff(numbers(rows[:15], key))).max() < 0.2
    assert all(numbers(rows[15:], "low") < numbers(rows[15:], key))
    assert all(numbers(rows[15:], "high") > numbers(rows[15:], key))


# A right model fails on one seed in 100, and so on two of six once in 700.
def test_the_check_of_fit_passes_the_right_model(placer):
    passed = 0
    for seed in range(1, 7):
        (run,) = placer.run(SIMULATED, {"seed": seed})
        placer("report", run["file"], "-o", "page.html")
        page = (placer.folder / "page.html").read_text()
        passed += "The 400 ranks look uniform and independent, at the 1% level." in page
    assert passed >= 5


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model.transition_cov": 0.25, "model.observation_cov": 0.25}, "too narrow"),
        ({"model.transition_cov": 1.0, "model.observation_cov": 1.0}, "too wide"),
        ({"model.transition": 0.0, "model.transition_cov": 1.39}, "autocorrelated"),
        (
            {"model.control": 0.0, "data.simulate.control": 0.5, "data.simulate.controls": [1]},
            "biased: the observations tend to lie above",
        ),
    ],
)
def test_the_check_of_fit_names_a_fault(placer, settings, words):
    (run,) = placer.run(SIMULATED, settings)
    figures = figures_of(placer)
    assert words in figures["ranks-y-systematic"]
    assert not any(name.startswith("forecast") for name in figures)
    with h5py.File(placer.folder / run["file"]) as file:
        counts, _ = np.histogram(file["inference/predictive_rank"], 10, (0, 1))
    assert all(numbers(layer(placer, "ranks-y-systematic", "systematic"), "observations") == counts)


def test_names_and_marks_reach_the_file_the_json_and_the_charts(placer):
    (run,) = placer.run(NAMED + "[data.simulate]\nsteps = 60\n")
    assert run["state_names"] == ["<b>`on`_1", "visitors"]
    with h5py.File(placer.folder / run["file"]) as file:
        assert list(file["inference/state_names"].asstr()) == run["state_names"]
        assert list(file["inference/state_is_discrete"]) == [1, 1]
        chance = file["inference/filtering_mean"][:, 0]
        median = file["inference/filtering_quantiles"][:, 1, 1]
    figures = figures_of(placer)
    assert "<b>" not in (placer.folder / "report.html").read_text()
    switch, count = "filtered-state-1-systematic", "filtered-state-2-systematic"
    assert figures[switch].count("<b>`on`_1") >= 2
    assert "the probability of 1" in figures[switch]
    assert all(numbers(layer(placer, switch, "systematic"), "<b>`on`_1") == chance)
    assert "The median" in figures[count]
    assert all(numbers(layer(placer, count, "systematic"), "visitors") == median)
    assert "visitors" in figures["cloud-systematic"]
    assert any("Forecast of signal" in text for text in figures.values())


def test_the_title_of_a_column_wins_over_the_models_name(placer):
    placer.write("volts\n1.5\n9.2\n10.1\n", "y.csv")
    placer.run(NAMED + '[data]\nfile = "y.csv"\ncolumns = ["volts"]\n')
    figures = figures_of(placer)
    assert "Observations of volts" in figures["observations-volts-systematic"]
    assert not any("signal" in text for text in figures.values())


def test_only_learned_elements_have_paths(placer):
    settings = {"model.transition": (0.5 * np.eye(4)).tolist(), "model.learn": ["transition[0,3]"]}
    placer.run(
        LINEAR + '[data.simulate]\nsteps = 5\n[optimizer]\nplugin = "adam"\nepochs = 3\n', settings
    )
    paths = [name for name in figures_of(placer) if name.startswith("path")]
    assert paths == ["path-model-transition-0-3"]
