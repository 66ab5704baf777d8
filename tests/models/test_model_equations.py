"""What the models simulate obeys their equations, and what they cannot take is refused."""

import json
from itertools import pairwise

import numpy as np
import pytest
from conftest import warnings_of
from references import EVALUATION, evaluate, perceptron, simulate
from scipy import stats
from scipy.integrate import solve_ivp

STEPS = 4000


def check_standard_normal(*columns):
    """The columns are independent standard normal numbers, within 4.5 standard errors."""
    noise = np.column_stack(columns)
    bound = 4.5 / np.sqrt(len(noise))
    assert np.abs(noise.mean(0)).max() < bound
    assert np.abs(np.cov(noise.T) - np.eye(noise.shape[1])).max() < bound * np.sqrt(2)


def test_leverage_correlates_a_return_with_the_next_step(placer):
    data = simulate(placer, "stochastic_volatility", STEPS, "leverage=-0.6", "sigma_y=2")
    x, y = data["x"], data["y"]
    shock = (y / (2 * np.exp(x / 2)))[:-1]
    step = (x[1:] - 0.95 * x[:-1]) / 0.2
    check_standard_normal(shock, (step + 0.6 * shock) / 0.8)


def test_leverage_is_a_parameter_only_if_given(placer):
    result = evaluate(placer, {"plugin": "stochastic_volatility", "learn": "all"}, np.ones(3))
    assert set(result["parameters"]) == {f"model.{p}" for p in ("mu", "phi", "sigma_x", "sigma_y")}


def test_a_return_of_zero_is_finite_at_any_variance(placer):
    model = {"plugin": "stochastic_volatility", "mu": -3000, "sigma_x": 1e-9, "learn": "all"}
    result = evaluate(placer, model | {"leverage": -0.5}, np.zeros(3))
    assert result["elbo"] == pytest.approx(3 * (1500 - 0.5 * np.log(2 * np.pi)))
    assert result["gradient"]["model.mu"] == pytest.approx(-1.5)


def test_bearings_follow_a_target_from_moving_sensors(placer):
    sensors = np.array([[0, 0], [30, 10]])
    settings = [f"sensors={sensors.tolist()}", "time_step=0.5", "data.simulate.random_controls=2"]
    data = simulate(placer, "bearings_only", STEPS, *settings)
    x, y = data["x"], data["y"]
    motion = np.kron(np.eye(2), [[1, 0.5], [0, 1]])
    covariance = 0.05**2 * np.kron(np.eye(2), [[0.5**3 / 3, 0.5**2 / 2], [0.5**2 / 2, 0.5]])
    noise = np.linalg.solve(np.linalg.cholesky(covariance), (x[1:] - x[:-1] @ motion.T).T).T
    offsets = (x[:, [0, 2]] - data["u"])[:, None] - sensors
    errors = np.angle(np.exp(1j * y) / (offsets @ [1, 1j]))
    assert np.abs(y).max() <= np.pi
    check_standard_normal(noise, errors[1:] / 0.05)


def test_bearings_wrap_around_due_west(placer):
    model = {"plugin": "bearings_only", "initial_mean": [-10, 0, 0, 0]}
    model |= {"initial_sd": 1e-9, "transition_sd": 1e-9}
    bearings = np.array([np.pi - 0.02, -np.pi + 0.03, 3 * np.pi + 0.01])
    expected = stats.norm.logpdf([-0.02, 0.03, 0.01], 0, 0.05).sum()
    assert evaluate(placer, model, bearings)["elbo"] == pytest.approx(expected, abs=1e-6)


def test_lorenz_follows_the_differential_equation(placer):
    settings = ["transition_sd=1e-9", "observation_sd=1e-9", "substeps=20", "observed=xz"]
    data = simulate(placer, "lorenz63", 30, *settings)

    def velocity(_, s):
        return [10 * (s[1] - s[0]), s[0] * (28 - s[2]) - s[1], s[0] * s[1] - 8 / 3 * s[2]]

    times = 0.05 * np.arange(30)
    path = solve_ivp(velocity, times[[0, -1]], data["x"][0], t_eval=times, rtol=1e-11, atol=1e-11)
    assert data["x"] == pytest.approx(path.y.T, abs=1e-4)
    assert data["y"] == pytest.approx(data["x"][:, [0, 2]], abs=1e-7)


@pytest.mark.parametrize(("hidden", "layers"), [(5, 0), (5, 1), (25, 2)])
def test_the_neural_model_is_two_perceptrons(placer, hidden, layers):
    random = np.random.default_rng(3)
    settings = {"hidden": hidden, "layers": layers, "state_dimension": 2}
    settings |= {"observation_dimension": 3, "transition_sd": 0.2, "observation_sd": [1, 2, 3]}
    sizes = {"transition": [3, *[hidden] * layers, 2], "observation": [3, *[hidden] * layers, 3]}
    for name, size in sizes.items():
        count = sum((width + 1) * height for width, height in pairwise(size))
        settings[f"{name}_weights"] = random.uniform(-0.4, 0.4, count).tolist()
    words = [f"{key}={json.dumps(value)}" for key, value in settings.items()]
    data = simulate(placer, "neural", STEPS, "data.simulate.random_controls=1", *words)
    x, y, u = data["x"], data["y"], data["u"]

    def network(name, *inputs):
        return perceptron(settings[f"{name}_weights"], sizes[name], np.hstack(inputs))

    check_standard_normal(
        (x[1:] - network("transition", x[:-1], u[1:])) / 0.2,
        ((y - network("observation", x, u)) / [1, 2, 3])[1:],
    )


def complaint(placer, model, table, status):
    placer.write(table, "series.csv")
    columns = json.dumps(table.partition("\n")[0].split(","))
    data = f'[data]\nfile = "series.csv"\ncolumns = {columns}\n'
    experiment = placer.write(f"{EVALUATION}{data}[model]\nplugin = {model}\n")
    return placer("run", experiment, status=status).stderr


@pytest.mark.parametrize(
    ("model", "table", "words"),
    [
        ('"lorenz63"\nobserved = "x"\ntime_step = 0.5', "y\n1\n", "set substeps to at least 10"),
        ('"neural"\ntransition_weights = [1, 2]', "y\n1\n", "must be an array of 49"),
        ('"neural"\nhidden = 4096\nlayers = 16', "y\n1\n", "the limit is"),
        ('"bearings_only"', "y,z\n1,2\n", "give sensors a row"),
    ],
)
def test_refusals(placer, model, table, words):
    assert words in complaint(placer, model, table, status=2)


@pytest.mark.parametrize("count", ["2.5", "-3"])
def test_a_count_must_be_whole(placer, count):
    message = complaint(placer, '"poisson_autoregression"', f"y\n1\n{count}\n3\n", status=2)
    assert f"(observation 2): {count} is not a count" in message


@pytest.mark.parametrize(("count", "reason"), [(2.5, "not a whole number"), (-3, "negative")])
def test_any_model_of_counts_names_what_is_not_one(placer, count, reason):
    text = warnings_of(evaluate(placer, {"plugin": "sir"}, np.array([1, count, 3])))
    assert "observation 2" in text["impossible_observation"]
    assert f"since {count} is {reason}" in text["impossible_observation"]
