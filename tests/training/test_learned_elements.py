"""`learn` with single elements and diagonals, from the experiment file to the comparison."""

import h5py
import numpy as np
import pytest
from conftest import warnings_of

EXPERIMENT = """
[data.simulate]
steps = 80
seed = 5
transition = [[0.7, 0.4], [-0.1, 0.5]]
transition_cov = [[0.6, 0.1], [0.1, 1.2]]
[model]
plugin = "linear_gaussian"
transition = [[0.7, 0.0], [-0.1, 0.5]]
transition_cov = [[1.0, 0.1], [0.1, 0.7]]
observation_cov = [[0.5, 0.0], [0.0, 0.5]]
initial_cov = 1.0
learn = ["transition[0,1]", "transition_cov[diagonal]"]
[proposal]
plugin = "locally_optimal"
[resampler]
plugin = "stop_gradient"
[filter]
particles = 200
batch = 8
"""
ADAM = {"optimizer.plugin": "adam", "optimizer.learning_rate": 0.05, "optimizer.epochs": 6}
NAMES = ["model.transition[0,1]", "model.transition_cov[0,0]", "model.transition_cov[1,1]"]


def learned(values):
    return np.array([values["model.transition"][0][1], *np.diag(values["model.transition_cov"])])


def kalman(observations, free):
    a = np.array([[0.7, free[0]], [-0.1, 0.5]])
    q = np.array([[free[1], 0.1], [0.1, free[2]]])
    mean, cov, total = np.zeros(2), np.eye(2), 0.0
    for y in observations:
        spread, error = cov + 0.5 * np.eye(2), y - mean
        inverse = np.linalg.inv(spread)
        total -= (np.log(np.linalg.det(2 * np.pi * spread)) + error @ inverse @ error) / 2
        gain = cov @ inverse
        mean, cov = a @ (mean + gain @ error), a @ (cov - gain @ cov) @ a.T + q
    return total


def differences(function, at):
    return np.array([(function(at + h) - function(at - h)) / 2e-4 for h in 1e-4 * np.eye(3)])


def likelihood_of(placer, run):
    with h5py.File(placer.folder / run["file"]) as file:
        observations = file["data/observations"][()]
    return lambda free: kalman(observations, free)


def test_the_gradient_is_kalmans_for_the_learned_elements_and_zero_for_the_rest(placer):
    (run,) = placer.run(EXPERIMENT, {"filter.particles": 2000, "filter.batch": 32})
    exact = differences(likelihood_of(placer, run), learned(run["parameters"]))
    assert learned(run["exact_gradient"]) == pytest.approx(exact, rel=1e-6)
    assert np.all(abs(learned(run["gradient"]) - exact) < 4 * learned(run["gradient_sd"]) / 32**0.5)
    marks = {"model.transition": [[0, 1], [0, 0]], "model.transition_cov": [[1, 0], [0, 1]]}
    assert run["learned_elements"] == marks
    for key in ["gradient", "gradient_sd", "exact_gradient"]:
        assert {name: (np.array(g) != 0).tolist() for name, g in run[key].items()} == marks
    assert run["findings"] == []


def test_training_finds_kalmans_maximum_and_moves_nothing_else(placer):
    (run,) = placer.run(
        EXPERIMENT, {**ADAM, "optimizer.epochs": 150, "optimizer.schedule": "cosine"}
    )
    likelihood = likelihood_of(placer, run)
    best = np.array([0.4, 0.6, 1.2])
    for _ in range(6):
        hessian = differences(lambda at: differences(likelihood, at), best)
        best = best - np.linalg.solve(hessian, differences(likelihood, best))
    assert abs(differences(likelihood, best)).max() < 1e-4
    assert 0 <= likelihood(best) - run["exact_log_likelihood"] < 0.05
    assert run["findings"] == []
    with h5py.File(placer.folder / run["file"]) as file:
        assert file["checkpoint/point"].shape == (3,)
        assert file["checkpoint/optimizer_state"].shape == (6,)
        a = file["training/parameters/model.transition"][()]
        q = file["training/parameters/model.transition_cov"][()]
    assert np.all(a[:, 0, 0] == 0.7)
    assert np.all(a[:, 1] == [-0.1, 0.5])
    assert np.all(q[:, [0, 1], [1, 0]] == 0.1)


def test_resuming_and_repeating_give_the_same_bits(placer):
    (whole,) = placer.run(EXPERIMENT, ADAM)
    (part,) = placer.run(EXPERIMENT, {**ADAM, "optimizer.epochs": 3})
    (resumed,) = placer.json("run", part["file"], "--resume", "--set", "optimizer.epochs=6")
    (repeated,) = placer.json("run", whole["file"], "--out", "again")
    assert resumed["parameters"] == repeated["parameters"] == whole["parameters"]
    assert part["parameters"] != whole["parameters"]


def test_tables_and_comparisons_show_only_what_is_learned(placer):
    (run,) = placer.run(EXPERIMENT, ADAM)
    (method,) = placer.json("compare", "runs-1")["data_sets"][0]["methods"]
    assert list(method["parameters"]) == NAMES
    error = learned(run["parameters"]) - [0.4, 0.6, 1.2]
    rmse = method["metrics"]["parameter_rmse"]["mean"]
    assert rmse == pytest.approx(np.sqrt(np.mean(error**2)))
    words = placer("run", run["file"], "--out", "again").stdout.split()
    assert [word for word in words if word.startswith("model.")] == NAMES


def test_a_sweep_over_elements(placer):
    sweep = '[sweep]\n"model.learn" = [["transition[0,:]"], ["transition[:,0]"]]\n'
    runs = placer.run(EXPERIMENT + sweep, ADAM)
    moved = [
        (np.array(run["parameters"]["model.transition"]) != [[0.7, 0], [-0.1, 0.5]]).tolist()
        for run in runs
    ]
    assert moved == [[[1, 1], [0, 0]], [[1, 0], [1, 0]]]
    assert len(placer.json("compare", "runs-1")["data_sets"][0]["methods"]) == 2


def test_findings_name_only_learned_elements(placer):
    # The second control is always 0, so its column has no effect.
    settings = {"model.control": [[1, 1], [1, 1]], "data.simulate.controls": [[1, 0]]}
    (run,) = placer.run(EXPERIMENT, {**settings, "model.learn": ["control[:,0]"]})
    assert run["findings"] == []
    (run,) = placer.run(EXPERIMENT, {**settings, "model.learn": ["control[1,1]"]})
    assert "zero for model.control[1,1], which" in warnings_of(run)["zero_gradient"]


def test_a_covariance_runs_into_the_bound_that_the_fixed_elements_set(placer):
    settings = {
        "data.simulate.transition": [[0.7, 0.0], [-0.1, 0.5]],
        "data.simulate.transition_cov": [[4, 3.99], [3.99, 4]],
        "model.transition_cov": [[2, 0], [0, 2]],
        "model.learn": ["transition_cov[0,1]"],
        "proposal.plugin": "locally_optimal",
        "data.simulate.observation_cov": 0.1,
        "optimizer.learning_rate": 0.3,
        "optimizer.epochs": 80,
    }
    (run,) = placer.run(EXPERIMENT, {**ADAM, **settings})
    assert "model.transition_cov[1,0] = 1.9" in warnings_of(run)["at_bound"]
    assert "is as good as 2;" in warnings_of(run)["at_bound"]


@pytest.mark.parametrize(
    ("learn", "covariance", "phrases"),
    [
        ('"transition[4,0]"', np.eye(4), ["line 5", "'transition[3,3]'"]),
        ('"transition[0;1]"', np.eye(4), ["line 5", "whole number"]),
        ('"transition_cov[0,0]"', np.diag([1, 1, 1, 0]), ["line 6", "positive definite"]),
        (
            '"transition_cov[0,1]", "transition_cov[2,3]"',
            np.eye(4) + 1,
            ["line 5", "variances too"],
        ),
    ],
)
def test_what_cannot_be_learned_is_refused_at_its_line(placer, learn, covariance, phrases):
    path = placer.write(
        '[data.simulate]\nsteps = 5\n[model]\nplugin = "linear_gaussian"\n'
        f"learn = [{learn}]\ntransition_cov = {covariance.tolist()}\n"
        '[resampler]\nplugin = "systematic"\n'
    )
    message = placer("run", path, status=2).stderr
    assert all(phrase in message for phrase in phrases), message
