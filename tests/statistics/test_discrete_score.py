"""The gradient through discrete draws, against the forward algorithm."""

import math

import pytest
from conftest import BUILD, warnings_of

PLUGINS = ("--plugin-path", BUILD / "tests" / "health" / "plugins")
PLUGINS += ("--plugin-path", BUILD / "tests" / "loading" / "fixtures" / "version_1")
GUIDED = {"proposal.plugin": "regime_guide", "proposal.learn": "none"}
OLD = {"proposal.plugin": "old_bootstrap"}
MARGINAL = {"filter.method": "marginal", "resampler.plugin": "systematic"}
MARGINAL |= {"filter.particles": 200, "filter.batch": 64}
SKIPPING = {"filter.ess_threshold": 0.6}


def assert_exact_gradient(run, settings, steps):
    """Within four standard errors, and a bias of the order of steps / particles."""
    for name, exact in run["exact_gradient"].items():
        error = run["gradient_sd"][name] / math.sqrt(settings["filter.batch"])
        allowance = 4 * error + 2 * steps / settings["filter.particles"]
        assert abs(run["gradient"][name] - exact) < allowance, name
        if name == "model.p01":
            assert allowance < abs(exact) / 6
    assert run["findings"] == []


def test_two_regimes_have_the_gradient_of_the_forward_algorithm(placer):
    settings = {"filter.particles": 1000, "filter.batch": 64}
    (run,) = placer.run(placer.case("two_regimes"), settings, *PLUGINS)
    assert run["exact_gradient"]["model.p01"] == pytest.approx(-72.07, abs=0.005)
    assert run["exact_gradient"]["model.p10"] == pytest.approx(18.10, abs=0.005)
    assert_exact_gradient(run, settings, 200)


@pytest.mark.parametrize(
    "choice",
    [
        {},
        {"resampler.plugin": "mop", "resampler.alpha": 1},
        {"filter.method": "auxiliary"},
        {"filter.method": "auxiliary"} | SKIPPING,
        SKIPPING,
        MARGINAL,
        MARGINAL | SKIPPING | {"resampler.plugin": "mop"},
        MARGINAL | GUIDED,
        GUIDED,
        GUIDED | {"proposal.blind": True},
        GUIDED | {"filter.method": "auxiliary"},
        OLD,
        OLD | MARGINAL,
    ],
)
def test_every_kind_of_filter_has_it_with_missing_observations(placer, choice):
    values = [math.sin(step * step) + (1 if 12 < step < 19 else -1.2) for step in range(30)]
    rows = [f"{t},{'' if t in (0, 7, 8, 15, 29) else y}" for t, y in enumerate(values)]
    placer.write("t,y\n" + "\n".join(rows), "y.csv")
    experiment = """
    data = {file = "y.csv", time = "t"}
    model = {plugin = "switching", p01 = 0.3, p10 = 0.3, learn = "all"}
    resampler.plugin = "stop_gradient"
    """
    settings = {"filter.particles": 1000, "filter.batch": 64} | choice
    (run,) = placer.run(experiment, settings, *PLUGINS)
    assert_exact_gradient(run, settings, 30)


def test_two_regimes_are_fitted(placer):
    settings = {"optimizer.plugin": "adam", "optimizer.learning_rate": 0.1, "optimizer.epochs": 150}
    settings |= {"optimizer.schedule": "cosine", "filter.particles": 400, "filter.batch": 4}
    runs = placer.run(placer.case("two_regimes"), settings | {"sweep.seed": [31, 32, 33]}, *PLUGINS)
    for run in runs:
        assert run["exact_log_likelihood"] == pytest.approx(-297.56, abs=0.1)
        assert warnings_of(run) == {}
