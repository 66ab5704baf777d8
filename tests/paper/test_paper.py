"""The paper's studies, against an independent implementation, a Kalman filter and quadrature."""

import math

import h5py
import numpy as np
import pytest
from conftest import warnings_of

LGSSM = ("model.transition", "model.observation")
VOLATILITY = ("model.mu", "model.phi", "model.sigma_x")

# The ELBO and its gradient, each with the reference's own standard error; then the ELBO's spread.
LGSSM_REFERENCES = {
    "multinomial": ([(-90.23, 0.04), (-20.12, 0.07), (-21.80, 0.05)], 2.6),
    "systematic": ([(-90.14, 0.04), (-19.96, 0.07), (-21.82, 0.05)], 2.6),
    "optimal_placement": ([(-90.43, 0.04), (-18.68, 0.06), (-17.00, 0.05)], 2.6),
}
EUR_HUF_REFERENCES = {
    "multinomial": ([(-680.16, 0.24), (12.7, 0.5), (1723, 16), (99.1, 1.8)], 7.7),
    "systematic": ([(-672.33, 0.17), (4.5, 0.3), (1742, 10), (96.5, 1.2)], 5.5),
    "optimal_placement": ([(-669.45, 0.10), (-1.43, 0.04), (-43.9, 1.8), (-114.6, 0.5)], 3.1),
}


def study(placer, name, settings=None, *arguments):
    return placer.run(placer.root / "experiments" / f"{name}.toml", settings, *arguments)


def evaluate(placer, name, resampler, settings):
    (run,) = study(placer, name, {"optimizer": {}, "resampler.plugin": resampler, **settings})
    return run


def assert_agrees(run, batch, names, reference):
    figures, spread = reference
    ours = [(run["elbo"], run["elbo_se"])]
    ours += [(run["gradient"][name], run["gradient_sd"][name] / math.sqrt(batch)) for name in names]
    for (value, error), (expected, expected_error) in zip(ours, figures, strict=True):
        assert abs(value - expected) < 4 * math.hypot(error, expected_error)
    # Two sample deviations of about `batch` filters, with kurtosis below 5; one is rounded.
    assert (
        abs(run["elbo_se"] * math.sqrt(batch) - spread) < 4 * spread * math.sqrt(2 / batch) + 0.05
    )


@pytest.mark.parametrize("resampler", LGSSM_REFERENCES)
def test_linear_gaussian_reference_values(placer, resampler):
    settings = {"model.transition": 0.5, "model.observation": 1, "filter.batch": 4000}
    run = evaluate(placer, "lgssm", resampler, settings)
    assert run["exact_log_likelihood"] == pytest.approx(-87.3797895449, abs=5e-11)
    exact_gradient = [run["exact_gradient"][name] for name in LGSSM]
    assert exact_gradient == pytest.approx([-15.857562, -19.072117], abs=5e-7)
    assert_agrees(run, 4000, LGSSM, LGSSM_REFERENCES[resampler])


@pytest.mark.parametrize("resampler", EUR_HUF_REFERENCES)
def test_eur_huf_reference_values(placer, ecb_file, resampler):
    run = evaluate(placer, "eur_huf", resampler, {"data.file": ecb_file, "filter.batch": 1000})
    assert run["steps"] == 1536
    assert run["exact_log_likelihood"] == pytest.approx(-661.986883, abs=5e-7)
    mu, phi, sigma_x = (run["exact_gradient"][name] for name in VOLATILITY)
    assert (round(mu, 4), round(phi, 3), round(sigma_x, 3)) == (-1.1304, 39.342, -86.404)
    assert_agrees(run, 1000, VOLATILITY, EUR_HUF_REFERENCES[resampler])


def test_the_exact_maxima(placer, ecb_file):
    def exact(name, settings):
        run = evaluate(
            placer, name, "systematic", {"filter.batch": 1, "model.learn": [], **settings}
        )
        return round(run["exact_log_likelihood"], 4)

    assert exact("lgssm", dict(zip(LGSSM, (0.2425, 0.8278)))) == -83.4291
    best = dict(zip(VOLATILITY, (-2.0227, 0.99134, 0.12979)))
    assert exact("eur_huf", {"data.file": ecb_file, **best}) == -657.9653


def test_both_resamplers_learn_the_linear_gaussian_model(placer):
    multinomial, placement = study(placer, "lgssm")
    for run in (multinomial, placement):
        assert -83.4291 - 0.25 < run["exact_log_likelihood"] < -83.4290
        assert not warnings_of(run)


def test_optimal_placement_learns_the_better_proposal(placer):
    multinomial, placement = study(placer, "lgssm_proposal")
    assert round(placement["exact_log_likelihood"], 4) == -138.3400
    assert placement["elbo"] >= -139.0
    assert placement["elbo"] >= multinomial["elbo"] + 2
    assert not warnings_of(multinomial) | warnings_of(placement)


def test_optimal_placement_reaches_the_higher_elbo_on_eur_huf(placer, ecb_file):
    multinomial, placement = study(placer, "eur_huf", {"data.file": ecb_file})
    assert placement["elbo"] >= -663
    assert placement["elbo"] > multinomial["elbo"]
    assert not warnings_of(multinomial) | warnings_of(placement)


def test_without_the_rates_the_run_says_how_to_get_them(placer):
    experiment = (placer.root / "experiments" / "eur_huf.toml").read_text()
    assert "tools/download-ecb" in placer("run", placer.write(experiment), status=2).stderr


def test_the_scan_is_smooth_only_with_optimal_placement(placer):
    def largest_jump(run):
        with h5py.File(placer.folder / run["file"]) as file:
            return np.abs(np.diff(file["scan/log_likelihood"])).max()

    # Between close points, a continuous curve moves by its slope, which is below 100 here.
    settings = {"scan.from": 0.5, "scan.to": 0.51, "scan.points": 101, "filter.batch": 1}
    multinomial, placement = study(placer, "likelihood_scan", settings)
    assert largest_jump(placement) < 100 * 1e-4
    assert largest_jump(multinomial) > 0.5


def test_one_seed_gives_the_same_bits_on_any_number_of_threads(placer):
    keys = ("elbo", "elbo_se", "parameters", "gradient", "gradient_sd")
    results = []
    for threads in (1, 2, 7):
        runs = study(placer, "lgssm_proposal", {"optimizer.epochs": 5}, "--threads", threads)
        results.append([run[key] for run in runs for key in keys])
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(
    "name", ["transition", "observation", "transition_cov", "observation_cov", "initial_mean"]
)
def test_the_reported_gradient_is_that_of_the_reported_elbo(placer, name):
    def at(value):
        settings = {f"model.{name}": value, "model.learn": [name], "filter.batch": 4}
        return evaluate(placer, "lgssm", "optimal_placement", settings)

    difference = (at(0.6 + 1e-8)["elbo"] - at(0.6 - 1e-8)["elbo"]) / 2e-8
    assert at(0.6)["gradient"][f"model.{name}"] == pytest.approx(difference, rel=1e-4, abs=1e-4)


def test_the_last_filtering_moments_of_the_nile(placer):
    text = f"""
    data = {{file = "{placer.root}/experiments/data/nile.csv", columns = ["volume"]}}
    resampler.plugin = "systematic"
    filter = {{particles = 12000, batch = 1}}
    sweep.seed = {list(range(16))}
    [model]
    plugin = "linear_gaussian"
    transition = 1
    transition_cov = 1469.1
    observation_cov = 15099
    initial_cov = 1e7
    """
    runs = placer.run(text)
    for name, expected in (("mean", 798.3703), ("variance", 4032.158)):
        values = []
        for run in runs:
            with h5py.File(placer.folder / run["file"]) as file:
                values.append(file[f"inference/filtering_{name}"][-1, 0])
        error = np.std(values, ddof=1) / 4
        assert abs(np.mean(values) - expected) < 4 * error < 0.03 * expected
