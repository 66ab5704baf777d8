"""Shows what was read from a file, by the exact likelihood of a small model."""

import numpy as np
import pytest

EXPERIMENT = """
[model]
plugin = "linear_gaussian"
transition = 0.5
observation = {observation}
transition_cov = 1
observation_cov = {covariance}

[resampler]
plugin = "systematic"

[filter]
particles = 4
batch = 2

[data]
"""


def experiment(keys, width=1):
    observation = [[i + 1] for i in range(width)]
    return EXPERIMENT.format(observation=observation, covariance=np.eye(width).tolist()) + keys


def kalman(values):
    """The experiment's log-likelihood of steps x width observations."""
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    mean, variance, total = 0.0, 1.0, 0.0
    for row in values:
        for gain, value in enumerate(row, 1):
            if np.isnan(value):
                continue
            spread, error = gain**2 * variance + 1, value - gain * mean
            total -= (np.log(2 * np.pi * spread) + error**2 / spread) / 2
            mean, variance = mean + variance * gain * error / spread, variance / spread
        mean, variance = mean / 2, variance / 4 + 1
    return total


def check(placer, keys, *series):
    width = np.size(series[0][0])
    (result,) = placer.run(experiment(keys, width))
    assert result["exact_log_likelihood"] == pytest.approx(sum(map(kalman, series)), abs=1e-9)
    return result


def refusal(placer, keys, **options):
    return placer("run", placer.write(experiment(keys)), status=2, **options).stderr
