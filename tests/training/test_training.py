"""Epochs, minibatches, held-out data, schedules, early stopping and epochs that fail."""

import math

import h5py
import numpy as np
import pytest

MODEL = """
[model]
plugin = "linear_gaussian"
transition = 0.8
observation = 1.0
transition_cov = 0.3
observation_cov = 0.5
learn = ["transition"]
[resampler]
plugin = "optimal_placement"
[filter]
particles = 64
batch = 16
"""
SIMULATED = MODEL + "[data.simulate]\nsteps = [30, 20, 25, 10, 15]\ntransition = 0.4\n"
FROM_FILE = MODEL + '[data]\nfile = "y.csv"\ncolumns = ["y"]\n'
SGD = {"optimizer.plugin": "sgd", "optimizer.learning_rate": 0.002, "optimizer.epochs": 8}


def stored(placer, run, name):
    with h5py.File(placer.folder / run["file"]) as file:
        return file[name][()]


def kalman_increments(observations, transition):
    mean, variance, increments = 0.0, 0.3, []
    for observation in observations:
        spread = variance + 0.5
        increments.append(
            -0.5 * (math.log(2 * math.pi * spread) + (observation - mean) ** 2 / spread)
        )
        mean = transition * (mean + variance / spread * (observation - mean))
        variance = transition**2 * variance * 0.5 / spread + 0.3
    return np.array(increments)


def test_many_series_and_their_held_out_part_agree_with_kalman(placer):
    settings = {"data.held_out.series": 1, "data.held_out.steps": 4, "filter.batch": 64}
    (run,) = placer.run(
        SIMULATED, {**settings, "filter.particles": 1000, "resampler.plugin": "systematic"}
    )
    series = np.split(stored(placer, run, "data/observations")[:, 0], [30, 50, 75, 85])
    increments = [kalman_increments(one, 0.8) for one in series]
    training = sum(one[:-4].sum() for one in increments[:4])
    held_out = sum(one.sum() for one in increments) - training
    assert (run["steps"], run["held_out_steps"]) == (69, 31)
    assert run["exact_log_likelihood"] == pytest.approx(training, abs=1e-9)
    assert run["held_out_score"] == pytest.approx(held_out, abs=1e-9)
    for key, exact in (("elbo", training), ("held_out_elbo", held_out)):
        # The logarithm of an unbiased estimate is low by half its variance.
        bias = 64 * run[key + "_se"] ** 2 / 2
        assert abs(run[key] + bias - exact) < 4 * run[key + "_se"]


def test_held_out_steps_are_never_trained_on(placer):
    fits = []
    for tail in (0.1, 9.0):
        placer.write(f"y\n0.3\n-0.2\n1.1\n0.7\n{tail}\n", "y.csv")
        fits += placer.run(FROM_FILE, {**SGD, "data.held_out.steps": 1})
    assert fits[0]["parameters"] == fits[1]["parameters"]
    assert fits[0]["held_out_elbo"] > fits[1]["held_out_elbo"] + 10


def test_minibatches_cover_every_series_once_and_are_scaled_to_all(placer):
    tiny = {**SGD, "optimizer.learning_rate": 1e-9, "optimizer.epochs": 1}
    (whole,) = placer.run(SIMULATED, tiny)
    (parts,) = placer.run(SIMULATED, {**tiny, "optimizer.minibatch": 1})
    for name in ("training/elbo", "training/gradient/model.transition"):
        assert stored(placer, parts, name) == pytest.approx(stored(placer, whole, name), rel=1e-5)
    moves = [run["parameters"]["model.transition"] - 0.8 for run in (whole, parts)]
    assert moves[1] == pytest.approx(5 * moves[0], rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "factors"),
    [
        ({"schedule": "linear", "final_rate": 0.2}, [1, 0.8, 0.6, 0.4, 0.2]),
        ({"schedule": "cosine", "final_rate": 0, "warmup_epochs": 1}, [0.5, 1, 0.75, 0.25, 0]),
        ({"schedule": "exponential", "final_rate": 1e-4}, [1, 0.1, 0.01, 1e-3, 1e-4]),
        ({"schedule": "step", "step_epochs": 2, "step_factor": 0.5}, [1, 1, 0.5, 0.5, 0.25]),
    ],
)
def test_a_schedule_scales_the_clipped_steps(placer, settings, factors):
    settings = {**settings, "epochs": 5, "gradient_clip": 0.5}
    (run,) = placer.run(
        SIMULATED, SGD | {f"optimizer.{key}": value for key, value in settings.items()}
    )
    path = [
        *stored(placer, run, "training/parameters/model.transition"),
        run["parameters"]["model.transition"],
    ]
    assert np.abs(np.diff(path)) == pytest.approx(0.002 * 0.5 * np.array(factors), abs=1e-14)


def test_early_stopping_keeps_the_best_held_out_parameters(placer):
    placer.write("y\n" + "2\n" * 8 + "2\n-2\n" * 4, "y.csv")
    settings = {"optimizer.epochs": 100, "optimizer.patience": 3, "data.held_out.steps": 8}
    (run,) = placer.run(FROM_FILE, SGD | settings | {"model.transition": -1.5})
    scores = stored(placer, run, "training/held_out_objective")
    best = scores.argmax()
    assert 0 < best == run["epochs"] - 4 < 90
    assert (
        run["parameters"]["model.transition"]
        == stored(placer, run, "training/parameters/model.transition")[best]
    )
    # The reported figure is measured afresh, on the numbers that a run without training uses.
    at_best = {"model.transition": run["parameters"]["model.transition"], "data.held_out.steps": 8}
    assert (
        run["held_out_elbo"] == placer.run(FROM_FILE, at_best)[0]["held_out_elbo"] != scores[best]
    )


def test_the_test_part_is_the_last_and_is_never_trained_or_selected_on(placer):
    def run(values, **parts):
        placer.write("y\n" + "\n".join(map(str, values)), "y.csv")
        settings = {f"data.{name}.steps": steps for name, steps in parts.items()}
        return placer.run(
            FROM_FILE, SGD | {"optimizer.epochs": 9, "optimizer.patience": 3} | settings
        )[0]

    values = np.sin(np.arange(30))
    with_test, without = run(values, held_out=8, test=10), run(values[:20], held_out=8)
    assert with_test["test_steps"] == 10
    for key in ("steps", "parameters", "epochs", "elbo", "held_out_elbo", "held_out_score"):
        assert with_test[key] == without[key]
    placer.write("y\n" + "\n".join(map(str, values)), "y.csv")
    (whole,) = placer.run(
        FROM_FILE, {"model.transition": without["parameters"]["model.transition"]}
    )
    parts = with_test["score"] + with_test["held_out_score"] + with_test["test_score"]
    assert parts == pytest.approx(whole["exact_log_likelihood"], abs=1e-9)


def test_lbfgs_climbs_a_fixed_objective_to_its_top(placer):
    (run,) = placer.run(SIMULATED, {"optimizer.plugin": "lbfgs", "optimizer.epochs": 8})
    gradient = stored(placer, run, "training/gradient/model.transition")
    assert (np.diff(stored(placer, run, "training/elbo")) >= 0).all()
    assert abs(gradient[-1]) < 0.01 * abs(gradient[0])


def test_training_on_true_states_lowers_their_error(placer):
    settings = {
        "filter.objective": "squared_error",
        "model.transition": -0.8,
        "data.held_out.steps": 5,
    }
    (before,) = placer.run(SIMULATED, settings)
    (after,) = placer.run(
        SIMULATED,
        settings
        | {"optimizer.plugin": "adam", "optimizer.learning_rate": 0.05, "optimizer.epochs": 30},
    )
    assert after["objective"] > before["objective"]
    assert after["filtering_rmse"] < before["filtering_rmse"]


def test_a_large_learning_rate_leaves_no_domain(placer):
    text = """
    data.simulate.steps = 30
    model = {plugin = "stochastic_volatility", phi = 0.9, learn = ["phi", "sigma_x"]}
    resampler.plugin = "optimal_placement"
    score.particles = 0
    optimizer = {plugin = "adam", learning_rate = 1000.0, epochs = 6}
    """
    (run,) = placer.run(text)
    assert (np.abs(stored(placer, run, "training/parameters/model.phi")) < 1).all()
    assert (stored(placer, run, "training/parameters/model.sigma_x") > 0).all()


def test_an_impossible_observation_gives_minus_infinity_and_its_step(placer):
    placer.write("y\n0.3\n-0.2\n1e200\n0.7\n", "y.csv")
    done = placer("run", placer.write(FROM_FILE), "--json")
    assert '"elbo": -1e999' in done.stdout
    assert "step 2 (counted from 0; observation 3)" in done.stderr

    done = placer("run", "experiment.toml", "--set", "optimizer.plugin=adam", status=1)
    assert done.stderr.count("skipped epoch ") == 10
    assert "gave up after 10 skipped epochs" in done.stderr.splitlines()[-1]
    assert "step 2 " in done.stderr.splitlines()[-1]


def test_without_an_exact_likelihood_every_method_gets_the_same_score(placer):
    text = """
    data.simulate.steps = 20
    model.plugin = "nonlinear_growth"
    score = {particles = 500, batch = 4}
    sweep."resampler.plugin" = ["multinomial", "optimal_placement"]
    sweep."filter.particles" = [5, 20]
    """
    runs = placer.run(text)
    assert len({(run["score"], run["score_method"]) for run in runs}) == 1
    assert len({run["elbo"] for run in runs}) == 4
    (large,) = placer.run(
        text.split("sweep")[0], {"resampler.plugin": "systematic", "filter.particles": 5000}
    )
    assert abs(runs[0]["score"] - large["elbo"]) < 5 * math.hypot(
        runs[0]["score_se"], large["elbo_se"]
    )
