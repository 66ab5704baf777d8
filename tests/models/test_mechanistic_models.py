"""The models that take Euler steps, against published values and their own equations."""

import numpy as np
import pytest
from conftest import ROOT, warnings_of
from references import evaluate
from scipy import stats
from scipy.integrate import solve_ivp

EXPERIMENTS = ROOT / "experiments"
ONLY_EVALUATE = {"optimizer": {}, "score.particles": 0, "inference.quantiles": []}
ONLY_EVALUATE |= {"output.clouds": "none"}


def assert_agrees(ours, our_error, theirs, their_error):
    assert abs(ours - theirs) < 4 * np.hypot(our_error, their_error)


# The references are from NumPy filters of 100,000 particles; the gradient's by differences.
def test_influenza_in_value_and_gradient(placer):
    batch = 64
    settings = ONLY_EVALUATE | {"filter.particles": 20_000, "filter.batch": batch}
    (run,) = placer.run(EXPERIMENTS / "influenza.toml", settings)
    assert_agrees(run["elbo"], run["elbo_se"], -62.050, 0.003)
    assert run["elbo_se"] < 0.005
    for name, reference in {"model.beta": (6.69, 0.07), "model.gamma": (29.6, 0.3)}.items():
        error = run["gradient_sd"][name] / np.sqrt(batch)
        assert_agrees(run["gradient"][name], error, *reference)
        assert error < reference[0] / 50
    assert run["findings"] == []


# pomp and pypomp both publish this mean of the estimate, for 5,000 particles.
def test_cholera_has_the_published_likelihood(placer, dhaka_files):
    settings = ONLY_EVALUATE | dhaka_files | {"model.learn": [], "filter.batch": 12}
    (run,) = placer.run(EXPERIMENTS / "cholera.toml", settings)
    assert_agrees(run["elbo"], run["elbo_se"], -3748.12, 0)
    assert run["elbo_se"] < 0.5
    assert warnings_of(run) == {}


def test_lotka_volterra_follows_its_differential_equation(placer):
    times = np.array([0, 0.4, 1.5, 2.25, 5, 8.1])
    counts = np.array([[70, 16], [91, np.nan], [np.nan, np.nan], [60, 45], [20, 17], [0, 30]])

    def velocity(_, x):
        return [x[0] * (1 - 0.02 * x[1]), x[1] * (0.008 * x[0] - 0.8)]

    path = solve_ivp(velocity, times[[0, -1]], [150, 30], t_eval=times, rtol=1e-10, atol=1e-10)
    expected = np.nansum(stats.poisson.logpmf(counts, 0.5 * path.y.T))

    def error(euler_step):
        model = {"plugin": "lotka_volterra", "sigma": 1e-9, "initial_sd": 1e-9}
        model["euler_step"] = euler_step
        result = evaluate(placer, model, counts, settings={"filter.particles": 2}, times=times)
        return result["elbo"] - expected

    assert abs(error(1e-4)) < 0.01
    assert error(1e-3) == pytest.approx(10 * error(1e-4), rel=0.05)  # of the first order


@pytest.mark.parametrize(
    "name", ["markov_switching", "ornstein_uhlenbeck", "sir", "lotka_volterra", "cholera"]
)
def test_a_model_is_short_and_plain(name):
    source = (ROOT / "plugins" / "models" / f"{name}.cpp").read_text(encoding="utf-8")
    assert len(source.splitlines()) < 80
    assert not any(word in source for word in ("placer_", "detail", "backward", "on_rows"))
