"""Without resampling, a run's estimate is smooth at fixed random numbers: its gradient by every
parameter of the model and of the proposal must match central differences."""

import numpy as np
import pytest
from references import evaluate, slope

LINEAR = {"plugin": "linear_gaussian", "transition": [[0.5, 0.2], [-0.3, 0.7]]}
LINEAR |= {"observation": [[1, 0.5], [0, 1], [0.3, 0]], "control": [[1, 0], [0.5, 1]]}
LINEAR |= {"transition_cov": [[1, 0.3], [0.3, 0.8]], "initial_cov": 2}
LINEAR |= {"observation_cov": [[1, 0.2, 0], [0.2, 1, 0.4], [0, 0.4, 1]]}
BEARINGS = {"plugin": "bearings_only", "sensors": [[0, 0], [5, 1]], "observation_sd": 0.6}
NEURAL = {"plugin": "neural", "state_dimension": 2, "hidden": 6, "layers": 2}

# The model, its numbers of observed components and of controls, and the proposal.
CASES = [
    ({"plugin": "stochastic_volatility", "leverage": -0.4}, 1, 0, {}),
    ({"plugin": "nonlinear_growth", "observation_sd": 5}, 1, 0, {}),
    ({"plugin": "poisson_autoregression"}, 1, 2, {}),
    ({"plugin": "ornstein_uhlenbeck"}, 1, 0, {"plugin": "locally_optimal"}),
    ({"plugin": "lotka_volterra", "effort": 0.03}, 2, 0, {}),
    (BEARINGS, 2, 2, {}),
    (BEARINGS, 2, 0, {"plugin": "neural", "hidden": 4, "layers": 1, "state_scale": 10}),
    ({"plugin": "lorenz63", "observation_sd": 20}, 3, 0, {"plugin": "locally_optimal"}),
    (NEURAL, 2, 1, {}),
    (NEURAL, 1, 0, {"plugin": "neural", "hidden": 24, "residual": False}),
    (LINEAR, 3, 2, {"plugin": "locally_optimal"}),
]


@pytest.mark.parametrize(("model", "observed", "inputs", "proposal"), CASES)
def test_gradient_of_a_run(placer, model, observed, inputs, proposal):
    random = np.random.default_rng(4)
    observations = random.poisson(2, (5, observed)).astype(float)
    observations[0, 0] = observations[3] = np.nan
    controls = random.normal(size=(5, inputs)) if inputs else None
    settings = {"filter.particles": 13, "filter.batch": 5, "filter.ess_threshold": 0}
    settings |= {f"proposal.{key}": value for key, value in proposal.items()}

    def run(parameters):
        values = {key: np.asarray(value).tolist() for key, value in parameters.items()}
        return evaluate(placer, model | {"learn": "all"}, observations, controls, settings | values)

    point = {key: np.array(value) for key, value in run({})["parameters"].items()}
    if "proposal.weights" in point:  # away from an output layer of zeros, which hides the others
        point["proposal.weights"] += 0.05 * random.normal(size=point["proposal.weights"].shape)
    gradient = run(point)["gradient"]
    assert set(gradient) == set(point)
    for key, value in point.items():
        direction = random.normal(size=value.shape)
        if key.endswith("_cov"):
            direction = direction + direction.T
        expected = slope(lambda p: run(p)["elbo"], point, key, direction, 1e-6)
        assert np.sum(gradient[key] * direction) == pytest.approx(expected, 1e-5, 1e-6), key
