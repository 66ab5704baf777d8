"""Independent answers for the tests of models, and the experiments that they share."""

import io
from itertools import pairwise

import numpy as np
from scipy import stats

EVALUATION = """
[resampler]
plugin = "systematic"
[score]
particles = 0
"""


def evaluate(placer, model, observations, controls=None, settings=None, times=None):
    """The result of one evaluation of a model, given as its table, on arrays of data."""
    data = {"file": "series.csv"}
    tables = {"columns": observations} | ({} if controls is None else {"controls": controls})
    for key, table in tables.items():
        data[key] = [f"{key}_{k}" for k in range(np.size(table[0]))]
    header = ",".join(name for key in tables for name in data[key])
    if times is not None:
        data["time"] = "t"
    rows = np.column_stack([*tables.values(), range(len(observations)) if times is None else times])
    np.savetxt(placer.folder / data["file"], rows, "%.17g", ",", header=header + ",t", comments="")
    keys = {f"data.{key}": value for key, value in data.items()}
    keys |= {f"model.{key}": np.asarray(value).tolist() for key, value in model.items()}
    return placer.run(EVALUATION, keys | {"filter.batch": 2} | (settings or {}))[0]


def simulate(placer, name, steps, *settings):
    """The columns that `placer simulate` writes, as arrays by their first letter."""
    words = [word for setting in settings for word in ("--set", setting)]
    text = placer("simulate", name, "--steps", steps, *words).stdout
    names = text.partition("\n")[0].split(",")
    table = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)
    return {
        letter: table[:, [name.startswith(letter) for name in names]] for letter in ("x", "y", "u")
    }


def slope(function, parameters, name, direction=1.0, step=1e-5):
    """The central difference of function(parameters) along a direction of one parameter."""
    up, down = (
        function(parameters | {name: parameters[name] + sign * step * direction})
        for sign in (1, -1)
    )
    return (up - down) / (2 * step)


def joint_gaussian_log_likelihood(p, observations, controls):
    """The density of all observations as one Gaussian vector, with no recursion on beliefs."""
    steps, size = len(observations), len(p["initial_mean"])
    response = np.linalg.inv(np.eye(steps * size) - np.kron(np.eye(steps, k=-1), p["transition"]))
    drive = controls @ p["control"].T
    drive[0] = p["initial_mean"]
    noise = np.kron(np.eye(steps), p["transition_cov"])
    noise[:size, :size] = p["initial_cov"]
    seen = np.kron(np.eye(steps), p["observation"]) @ response
    covariance = seen @ noise @ seen.T + np.kron(np.eye(steps), p["observation_cov"])
    present = ~np.isnan(observations.ravel())
    joint = stats.multivariate_normal(
        (seen @ drive.ravel())[present], covariance[present][:, present]
    )
    return joint.logpdf(observations.ravel()[present])


def grid_log_likelihood(grid, first, transition, density, observations):
    """The filter on one fixed grid. `first` and transition(t) give a mean and a deviation."""
    spacing = grid[1] - grid[0]
    weights = spacing * stats.norm.pdf(grid, *first)
    total = 0.0
    for t, y in enumerate(observations):
        if t > 0:
            mean, deviation = transition(t)
            kernel = np.exp(-0.5 * ((grid[:, None] - mean) / deviation) ** 2)
            weights = kernel @ weights * spacing / (deviation * np.sqrt(2 * np.pi))
        if not np.isnan(y):
            weights = weights * density(t, y)
        total += np.log(weights.sum())
        weights /= weights.sum()
    return total


def perceptron(weights, sizes, inputs):
    """The network of the neural plugins, on a row of inputs for each case."""
    rest = np.asarray(weights)
    for layer, (width, height) in enumerate(pairwise(sizes)):
        matrix, biases, rest = np.split(rest, [height * width, height * (width + 1)])
        inputs = (np.tanh(inputs) if layer > 0 else inputs) @ matrix.reshape(
            height, width
        ).T + biases
    assert rest.size == 0
    return inputs
