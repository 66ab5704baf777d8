"""A sound run is silent, on every seed."""

import pytest
from conftest import warnings_of

SEEDS = {"sweep.seed": list(range(201, 213))}
RESAMPLERS = ["systematic", "stop_gradient", "optimal_placement", "malik_pitt", "soft"]


def assert_silent(runs):
    assert runs
    assert [warnings_of(run) for run in runs] == [{}] * len(runs)


def experiment(model, resampler, learn="all"):
    return f"""
    data.simulate.steps = 100
    model = {{plugin = "{model}", learn = "{learn}"}}
    resampler.plugin = "{resampler}"
    score.particles = 0
    """


@pytest.mark.parametrize("resampler", RESAMPLERS)
@pytest.mark.parametrize("batch", [1, 16])
@pytest.mark.parametrize(
    "model", ["linear_gaussian", "stochastic_volatility", "poisson_autoregression"]
)
def test_an_evaluation_at_the_truth(placer, model, batch, resampler):
    settings = {"filter.particles": 100, "filter.batch": batch}
    assert_silent(placer.run(experiment(model, resampler), SEEDS | settings))


def test_a_few_hard_steps_in_a_long_series(placer):
    rows = placer("simulate", "linear_gaussian", "--steps", 1000).stdout.splitlines()
    values = [float(row.split(",")[1]) for row in rows[1:]]
    for step in (200, 500, 800):
        values[step] += 6
    placer.write("y\n" + "\n".join(map(str, values)), "y.csv")
    text = 'data.file = "y.csv"\nmodel.plugin = "linear_gaussian"\nresampler.plugin = "systematic"'
    assert_silent(placer.run(text, SEEDS | {"filter.particles": 100, "filter.batch": 4}))


@pytest.mark.parametrize("resampler", ["systematic", "malik_pitt"])
def test_unchanged_prices_with_a_resampler_that_stays_in_the_cloud(placer, resampler):
    settings = SEEDS | {"resampler": {}, "resampler.plugin": resampler}
    assert_silent(placer.run(placer.case("unchanged_prices"), settings))


@pytest.mark.parametrize("resampler", ["systematic", "stop_gradient", "soft"])
def test_skipped_resampling_without_interpolation(placer, resampler):
    settings = {"resampler.plugin": resampler, "filter.particles": 200, "filter.batch": 8}
    assert_silent(placer.run(placer.case("skipped_resampling"), SEEDS | settings))


@pytest.mark.parametrize("resampler", ["stop_gradient", "optimal_placement"])
def test_a_fit_that_converges(placer, resampler):
    settings = {
        "model.learn": ["transition"],
        "model.transition": 0.2,
        "data.simulate.transition": 0.7,
    }
    settings |= {"filter.particles": 64, "filter.batch": 8, "optimizer.plugin": "adam"}
    settings |= {"optimizer.learning_rate": 0.03, "optimizer.epochs": 60}
    assert_silent(placer.run(experiment("linear_gaussian", resampler), SEEDS | settings))
