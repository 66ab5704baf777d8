"""A model without any gradient does all but train."""

import h5py
from conftest import BUILD

PLUGINS = BUILD / "tests/training/plugins"
EXPERIMENT = f"""
plugin_path = "{PLUGINS}"
[data.simulate]
steps = 40
[model]
plugin = "gradient_free"
learn = ["phi"]
[resampler]
plugin = "systematic"
[filter]
particles = 1000
[inference]
horizon = 2
smoothing_paths = 20
[scan]
parameter = "model.phi"
from = 0.1
to = 0.9
points = 3
"""


def test_it_filters_scans_smooths_forecasts_and_is_compared(placer):
    plain, exact = placer.run(EXPERIMENT + '[sweep]\n"model.exact" = [false, true]\n')
    for key in ["elbo", "score"]:
        assert abs(plain[key] - exact["exact_log_likelihood"]) < 4 * plain[key + "_se"]
    assert exact["exact_gradient"] == {}
    for run in (plain, exact):
        assert run["gradient"] == run["gradient_sd"] == {}
        assert [(f["kind"], f["severity"]) for f in run["findings"]] == [("no_gradient", "note")]
    assert plain["smoothing_rmse"] < 1
    with h5py.File(placer.folder / exact["file"]) as file:
        scan, states = file["scan"], file["inference"]
        assert all(abs(scan["elbo"][()] - scan["exact_log_likelihood"]) < 5 * scan["elbo_se"][()])
        error = states["forecast_mean"][-1, 0, 0] - 0.7 * states["filtering_mean"][-1, 0]
        assert abs(error) < 4 * (states["forecast_variance"][-1, 0, 0] / 1000) ** 0.5
    assert "has no gradient" in placer("compare", "runs-1").stdout


def test_a_proposal_with_parameters_is_not_differentiated_either(placer):
    (run,) = placer.run(EXPERIMENT, {"proposal.plugin": "time_varying_gaussian", "model.learn": []})
    assert run["gradient"] == {}
    assert "no_gradient" in [finding["kind"] for finding in run["findings"]]


def test_it_is_silent_if_no_gradient_is_asked_for(placer):
    (run,) = placer.run(EXPERIMENT, {"model.learn": []})
    assert run["findings"] == []


def test_training_is_refused_before_any_work(placer):
    path = placer.write(EXPERIMENT + '[optimizer]\nplugin = "adam"\n')
    message = placer("run", path, status=2).stderr
    assert "model 'gradient_free' has no gradient, so it cannot be trained" in message
    assert list(placer.folder.rglob("*.h5")) == []


def test_the_list_of_plugins_says_so(placer):
    lines = placer("plugins", "models", "--plugin-path", PLUGINS).stdout.splitlines()
    marked = [lines[i - 1].split()[0] for i, line in enumerate(lines) if "No gradient" in line]
    assert "gradient_free" in marked
    assert "linear_gaussian" not in marked
