"""The models' exact likelihoods and gradients, against published values and independent code."""

from itertools import product

import numpy as np
import pytest
from references import (
    EVALUATION,
    evaluate,
    grid_log_likelihood,
    joint_gaussian_log_likelihood,
    simulate,
    slope,
)
from scipy import stats

VOLATILITY = {"plugin": "stochastic_volatility", "learn": "all"}


def column(placer, name):
    return np.loadtxt(placer.root / "experiments" / "data" / name, delimiter=",", skiprows=1)[:, 1]


def test_kalman_on_the_papers_series(placer):
    model = {"transition": 0.5, "transition_cov": 0.3, "observation_cov": 0.1}
    model |= {"plugin": "linear_gaussian", "learn": ["transition", "observation"]}
    result = evaluate(placer, model, column(placer, "lgssm.csv"))
    assert result["exact_log_likelihood"] == pytest.approx(-87.3797895449, abs=5e-11)
    expected = {"model.transition": -15.857562, "model.observation": -19.072117}
    assert result["exact_gradient"] == pytest.approx(expected, abs=5e-7)


def test_kalman_on_the_nile(placer):
    model = {"transition": 1, "transition_cov": 1469.1, "observation_cov": 15099}
    model |= {"plugin": "linear_gaussian", "initial_cov": 1e7}
    result = evaluate(placer, model, column(placer, "nile.csv"))
    assert result["exact_log_likelihood"] == pytest.approx(-641.585578, abs=5e-7)


def test_quadrature_on_the_forint(placer, ecb_file):
    data = {"file": ecb_file, "columns": ["HUF"], "time": "Date", "transform": "log_return"}
    data |= {"from": "2017-01-01", "to": "2023-01-01"}
    settings = {f"data.{key}": value for key, value in data.items()}
    model = VOLATILITY | {"mu": -2, "phi": 0.98, "sigma_x": 0.2}
    settings |= {f"model.{key}": value for key, value in model.items()}
    result = placer.run(EVALUATION, settings)[0]
    gradient = result["exact_gradient"]
    assert result["exact_log_likelihood"] == pytest.approx(-661.986883, abs=5e-7)
    assert gradient["model.mu"] == pytest.approx(-1.1304, abs=5e-5)
    assert gradient["model.phi"] == pytest.approx(39.342, abs=5e-4)
    assert gradient["model.sigma_x"] == pytest.approx(-86.404, abs=5e-4)
    assert gradient["model.sigma_y"] == pytest.approx(2 * gradient["model.mu"], abs=1e-7)


def check_exact(placer, name, parameters, reference, observations, controls=None, times=None):
    """The value, a derivative for each parameter, and that a large filter estimates the same."""
    model = parameters | {"plugin": name, "learn": list(parameters)}
    if name == "markov_switching":
        model["regimes"] = len(parameters["stay"])
    large = {"filter.particles": 5000, "filter.batch": 16}
    result = evaluate(placer, model, observations, controls, large, times)
    exact = reference(parameters)
    assert result["exact_log_likelihood"] == pytest.approx(exact, abs=1e-8)
    assert abs(result["elbo"] - exact) < 5 * result["elbo_se"]
    random = np.random.default_rng(0)
    for key, value in parameters.items():
        direction = random.normal(size=np.shape(value))
        if key.endswith("_cov"):
            direction = direction + direction.T
        found = np.sum(
            np.reshape(result["exact_gradient"][f"model.{key}"], np.shape(value)) * direction
        )
        assert found == pytest.approx(slope(reference, parameters, key, direction), 1e-6, 1e-6), key


def test_kalman_with_controls_and_missing_components(placer):
    random = np.random.default_rng(1)
    shapes = {"transition": (3, 3), "observation": (2, 3), "control": (3, 2), "initial_mean": (3,)}
    parameters = {key: 0.4 * random.normal(size=shape) for key, shape in shapes.items()}
    for key, size in {"transition_cov": 3, "observation_cov": 2, "initial_cov": 3}.items():
        root = 0.5 * random.normal(size=(size, size))
        parameters[key] = root @ root.T + 0.3 * np.eye(size)
    observations, controls = random.normal(size=(2, 9, 2))
    observations[[0, 3, 4, 4, 8], [0, 1, 0, 1, 0]] = np.nan

    def reference(p):
        return joint_gaussian_log_likelihood(p, observations, controls)

    check_exact(placer, "linear_gaussian", parameters, reference, observations, controls)


def stationary(p):
    return p["mu"], p["sigma_x"] / np.sqrt(1 - p["phi"] ** 2)


def volatility_reference(returns, grid):
    def reference(p):
        scale = p["sigma_y"] * np.exp(grid / 2)

        def transition(t):
            mean = p["mu"] + p["phi"] * (grid - p["mu"])
            if np.isnan(returns[t - 1]):
                return mean, p["sigma_x"]
            rho = p.get("leverage", 0)
            shock = returns[t - 1] / scale
            return mean + p["sigma_x"] * rho * shock, p["sigma_x"] * np.sqrt(1 - rho**2)

        def density(_, y):
            return stats.norm.pdf(y, 0, scale)

        return grid_log_likelihood(grid, stationary(p), transition, density, returns)

    return reference


@pytest.mark.parametrize("leverage", [{}, {"leverage": -0.6}])
def test_volatility_with_zero_and_missing_returns(placer, leverage):
    returns = simulate(placer, "stochastic_volatility", 25)["y"].ravel()
    returns[[0, 7, 8, 12, 13]] = [np.nan, np.nan, np.nan, 0, 0]
    parameters = {"mu": -0.3, "phi": 0.9, "sigma_x": 0.35, "sigma_y": 1.2} | leverage
    reference = volatility_reference(returns, np.linspace(-8, 7, 150))
    check_exact(placer, "stochastic_volatility", parameters, reference, returns)


def test_volatility_near_a_unit_root(placer):
    returns = simulate(placer, "stochastic_volatility", 40)["y"].ravel()
    parameters = {"mu": 0.0, "phi": 1 - 1e-6, "sigma_x": 0.3, "sigma_y": 1.0}
    grid = np.linspace(-12, 12, 200)
    # The reference does not renormalise the prior, so its grid may cut it.
    exact = volatility_reference(returns, grid)(parameters)
    result = evaluate(placer, VOLATILITY | parameters, returns)
    assert result["exact_log_likelihood"] == pytest.approx(exact, abs=1e-8)


def test_a_vast_outlier_leaves_the_exact_value_out(placer):
    result = evaluate(placer, VOLATILITY, np.array([0.1, -0.4, 1e6, 0.3]))
    assert result.get("exact_log_likelihood") is None
    assert np.isfinite([result["elbo"], *result["gradient"].values()]).all()


def test_poisson_with_covariates(placer):
    random = np.random.default_rng(2)
    counts, controls = random.poisson(3, 20).astype(float), random.normal(size=(20, 2))
    counts[[0, 5, 6]] = [0, np.nan, 12]
    parameters = {"mu": 1.2, "phi": 0.7, "sigma_x": 0.4, "beta": np.array([0.1, -0.2])}
    grid = np.linspace(-5, 6, 150)

    def reference(p):
        return grid_log_likelihood(
            grid,
            stationary(p),
            lambda _: (p["mu"] + p["phi"] * (grid - p["mu"]), p["sigma_x"]),
            lambda t, y: stats.poisson.pmf(y, np.exp(grid + controls[t] @ p["beta"])),
            counts,
        )

    check_exact(placer, "poisson_autoregression", parameters, reference, counts, controls)


def test_nonlinear_growth(placer):
    observations = simulate(placer, "nonlinear_growth", 6)["y"].ravel()
    parameters = {"a": 0.5, "b": 20.0, "c": 7.0, "d": 0.05, "transition_sd": 3.0}
    parameters |= {"observation_sd": 1.5, "initial_mean": 0.5, "initial_sd": 2.0}
    x = np.linspace(-35, 35, 900)

    def reference(p):
        drift = p["a"] * x + p["b"] * x / (1 + x**2)
        return grid_log_likelihood(
            x,
            (p["initial_mean"], p["initial_sd"]),
            lambda t: (drift + p["c"] * np.cos(1.2 * t), p["transition_sd"]),
            lambda _, y: stats.norm.pdf(y, p["d"] * x**2, p["observation_sd"]),
            observations,
        )

    check_exact(placer, "nonlinear_growth", parameters, reference, observations)


@pytest.mark.parametrize("regimes", [2, 3])
def test_markov_switching_against_a_sum_over_all_paths(placer, regimes):
    random = np.random.default_rng(5)
    observations = np.array([np.nan, 1.2, -0.4, np.nan, 2.5, 0.1, -1.7])
    parameters = {"stay": random.uniform(0.4, 0.9, regimes), "mean": random.normal(size=regimes)}
    parameters["sd"] = random.uniform(0.5, 2, regimes)
    if regimes > 2:
        parameters["moves"] = random.uniform(0.5, 2, (regimes, regimes))
    paths = np.array(list(product(range(regimes), repeat=len(observations))))

    def reference(p):
        others = p.get("moves", 1) * (1 - np.eye(regimes))
        chain = np.diag(p["stay"]) + ((1 - p["stay"]) * others.T / others.sum(1)).T
        densities = stats.norm.pdf(observations, p["mean"][paths], p["sd"][paths])
        chances = chain[paths[:, :-1], paths[:, 1:]].prod(1) / regimes
        return np.log(chances @ np.nanprod(densities, 1))

    check_exact(placer, "markov_switching", parameters, reference, observations)


def test_ornstein_uhlenbeck_at_uneven_times(placer):
    times = np.array([-2, -1.9999, -1.2, 0, 0.3, 0.31, 4, 60, 60.5])
    observations = np.array([0.4, 0.9, np.nan, 1.8, 2.2, 1.1, 0.2, np.nan, 1.5])
    parameters = {"mean": 1.0, "rate": 0.7, "sigma": 1.1, "observation_sd": 0.4}
    seen = ~np.isnan(observations)
    gaps = np.abs(np.subtract.outer(times[seen], times[seen]))

    def reference(p):
        covariance = p["sigma"] ** 2 / (2 * p["rate"]) * np.exp(-p["rate"] * gaps)
        covariance += p["observation_sd"] ** 2 * np.eye(len(gaps))
        return stats.multivariate_normal.logpdf(observations[seen] - p["mean"], cov=covariance)

    check_exact(placer, "ornstein_uhlenbeck", parameters, reference, observations, times=times)
