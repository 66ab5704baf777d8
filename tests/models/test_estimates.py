"""Bands, angles and the Kalman filter, where the numbers are extreme."""

import math
from fractions import Fraction

import h5py
import numpy as np
import pytest
from references import evaluate
from scipy import stats


def inference(placer, run):
    with h5py.File(placer.folder / run["file"]) as file:
        return {name: dataset[()] for name, dataset in file["inference"].items()}


@pytest.mark.parametrize("particles", [1, 2, 50, 2000])
@pytest.mark.parametrize("resampler", ["systematic", "optimal_placement"])
def test_forecasts_hold_the_models_noise_after_a_collapse(placer, particles, resampler):
    settings = {"filter.particles": particles, "resampler.plugin": resampler}
    (run,) = placer.run(placer.case("outlier_forecast"), settings)
    found = inference(placer, run)
    assert found["effective_sample_size"][-1] < 1.5
    noise = 0.0729 * np.arange(1, 4)
    cloud = found["filtering_variance"][-1, 0]
    # What is left is the variance of the cloud once it is resampled, at every horizon.
    left = found["forecast_variance"][-1, :, 0] - noise
    assert 0 <= left[0] < 2 * cloud + 1e-3
    assert left == pytest.approx(left[0], abs=1e-12)
    seen = found["forecast_observation_variance"][-1, :, 0]
    assert seen == pytest.approx(left + noise + 0.01, abs=1e-12)
    assert found["predictive_observation_variance"].min() >= 0.0829
    # The standard error of a 5% quantile of 512 independent draws is 0.093 deviations.
    low, _, high = found["forecast_observation_quantiles"][-1, 0, :, 0]
    assert (high - low) / math.sqrt(cloud + 0.0829) == pytest.approx(
        2 * stats.norm.ppf(0.95), abs=3 * math.sqrt(2) * 0.093
    )


def test_a_count_keeps_its_noise_with_one_particle(placer):
    model = {"plugin": "poisson_autoregression", "mu": 2, "phi": 0.5, "sigma_x": 0.3}
    settings = {"filter.particles": 1, "inference.horizon": 1}
    found = inference(placer, evaluate(placer, model, np.array([7.0, 90.0]), settings=settings))
    centre = 2 + 0.5 * (found["filtering_mean"][-1, 0] - 2)
    rate = stats.lognorm(0.3, scale=math.exp(centre))
    assert found["forecast_observation_mean"][-1, 0, 0] == pytest.approx(rate.mean(), rel=0.01)
    variance = found["forecast_observation_variance"][-1, 0, 0]
    assert variance == pytest.approx(rate.mean() + rate.var(), rel=0.05)


def test_a_bearing_near_pi_is_summarised_as_an_angle(placer):
    (run,) = placer.run(placer.case("bearing_near_pi"))
    found = inference(placer, run)
    assert list(found["observation_is_angle"]) == [1]
    for name in ("predictive_observation", "forecast_observation"):
        mean, variance = (found[f"{name}_{part}"].ravel()[1:] for part in ("mean", "variance"))
        assert np.all(math.pi - abs(mean) < 0.05)
        assert np.all((variance > 0.003) & (variance < 0.0055))
        low, _, high = found[f"{name}_quantiles"].reshape(-1, 3)[1:].T
        assert np.all((low < mean) & (mean < high) & (high - low < 0.3))
    assert "whole turns" in placer("report", run["file"], "-o", "/dev/stdout").stdout


def rational_kalman(model, observations):
    """For one observed component, in exact arithmetic but for the logarithms."""
    exact = np.vectorize(Fraction, otypes=[object])
    a, c, q, r, p = (
        exact(np.atleast_2d(model[name]).astype(float))
        for name in (
            "transition",
            "observation",
            "transition_cov",
            "observation_cov",
            "initial_cov",
        )
    )
    mean, total = exact(np.zeros((len(a), 1))), 0.0
    for value in observations:
        if not math.isnan(value):
            spread = (c @ p @ c.T + r).item()
            error = Fraction(value) - (c @ mean).item()
            total -= (math.log(2 * math.pi * spread) + error**2 / spread) / 2
            gain = p @ c.T / spread
            mean, p = mean + gain * error, p - gain @ c @ p
        mean, p = a @ mean, a @ p @ a.T + q
    return total


def test_the_vague_prior(placer):
    (run,) = placer.run(placer.case("vague_prior"))
    assert run["exact_log_likelihood"] == pytest.approx(21.2425, abs=5e-5)


@pytest.mark.parametrize("prior", [1e6, 1e12, 1e20, 1e40])
@pytest.mark.parametrize(
    ("transition", "observation"),
    [
        ([[1]], [[1]]),
        ([[1, 1], [0, 1]], [[1, 0]]),
        ([[0.9, 0.3, 0], [-0.3, 0.9, 0.1], [0, 0, 1]], [[1, 0.7, -0.4]]),
    ],
    ids=["level", "trend", "oblique"],
)
def test_kalman_is_exact_under_any_prior(placer, prior, transition, observation):
    eye = np.eye(len(transition))
    model = {"transition": np.array(transition, float), "observation": observation}
    model |= {"transition_cov": 0.01 * eye, "observation_cov": 1e-4, "initial_cov": prior * eye}
    values = np.array([1.5, np.nan, 1.25, 1.75, 2, 1.5, 1.6, 1.9])
    keys = model | {"plugin": "linear_gaussian", "learn": ["transition", "observation_cov"]}
    run = evaluate(placer, keys, values, settings={"proposal.plugin": "bootstrap"})
    assert run["exact_log_likelihood"] == pytest.approx(rational_kalman(model, values), abs=1e-8)
    for name, step in (("observation_cov", 1e-8), ("transition", 1e-6 * eye)):
        up, down = (
            rational_kalman(model | {name: model[name] + s * step}, values) for s in (1, -1)
        )
        along = np.sum(np.array(run["exact_gradient"][f"model.{name}"]) * step)
        assert along == pytest.approx((up - down) / 2, rel=1e-5)
