"""Each kind of useless answer is told, on every seed."""

import math

import h5py
import pytest
from conftest import BUILD, warnings_of

PLUGINS = BUILD / "tests" / "health" / "plugins"
SEEDS = {"sweep.seed": list(range(101, 109))}
NO_SCORE = {"score.particles": 0}
LINEAR = """
data.simulate = {steps = 60, transition = 0.5, transition_cov = 1, observation_cov = 0.5}
model = {plugin = "linear_gaussian", transition = 0.5, transition_cov = 1, observation_cov = 0.5}
resampler.plugin = "optimal_placement"
filter = {particles = 64, batch = 8}
"""


def assert_all_warn(runs, kind, *words):
    assert runs
    for run in runs:
        assert kind in warnings_of(run), run["findings"]
        assert all(word in warnings_of(run)[kind] for word in words), run["findings"]


@pytest.mark.parametrize("particles", [200, 2000])
def test_a_cloud_that_runs_away(placer, particles):
    runs = placer.run(placer.case("unchanged_prices"), SEEDS | {"filter.particles": particles})
    assert_all_warn(runs, "runaway", "the cloud ran away", "optimal_placement")


def test_a_cloud_that_runs_away_without_an_exact_likelihood(placer):
    settings = SEEDS | NO_SCORE | {"model.plugin": "plain_volatility"}
    runs = placer.run(placer.case("unchanged_prices"), settings, "--plugin-path", PLUGINS)
    assert all("exact_log_likelihood" not in run for run in runs)
    assert_all_warn(runs, "runaway", "the cloud ran away")


@pytest.mark.parametrize("tail_scale", ["auto", 1])
def test_a_cloud_that_runs_away_once_in_a_long_series(placer, tail_scale):
    returns = [0.4 * math.sin(step * step + 1) for step in range(1000)]
    returns[400:412] = [0] * 12
    settings = {"data.file": str(placer.write("y\n" + "\n".join(map(str, returns)), "y.csv"))}
    settings |= {"model.plugin": "plain_volatility", "resampler.tail_scale": tail_scale}
    runs = placer.run(
        placer.case("unchanged_prices"), SEEDS | NO_SCORE | settings, "--plugin-path", PLUGINS
    )
    assert_all_warn(runs, "runaway", "by step 4")


def test_a_collapse_at_an_outlier(placer):
    assert_all_warn(placer.run(placer.case("outlier_forecast"), SEEDS), "collapse", "step 4")


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"model.observation_cov": 1e-5}, "filter.particles"),
        ({"filter.ess_threshold": 0}, "filter.ess_threshold"),
        ({"resampler.plugin": "none"}, "collapsed"),
    ],
)
def test_a_collapse_at_many_steps(placer, settings, advice):
    assert_all_warn(placer.run(LINEAR, SEEDS | settings), "collapse", advice)


def test_a_collapse_at_one_step_of_a_long_series(placer):
    values = [math.sin(step) for step in range(300)]
    values[150] = 400
    placer.write("y\n" + "\n".join(map(str, values)), "y.csv")
    experiment = (
        'data.file = "y.csv"\nmodel.plugin = "nonlinear_growth"\nresampler.plugin = "systematic"'
    )
    settings = SEEDS | NO_SCORE | {"filter.batch": 4, "filter.particles": 500}
    assert_all_warn(placer.run(experiment, settings), "collapse", "step 150")


def test_an_exploding_gradient(placer):
    settings = SEEDS | NO_SCORE | {"optimizer": {}}
    runs = placer.run(placer.case("exploding_gradient"), settings)
    assert_all_warn(runs, "exploding_gradient", "filter.truncation")


def test_a_fit_with_an_exploding_gradient(placer):
    assert_all_warn(placer.run(placer.case("exploding_gradient")), "exploding_gradient")


@pytest.mark.parametrize("resampler", ["optimal_placement", "malik_pitt"])
def test_interpolation_with_skipped_resampling(placer, resampler):
    settings = {"resampler.plugin": resampler, "filter.particles": 200, "filter.batch": 8}
    runs = placer.run(placer.case("skipped_resampling"), SEEDS | settings)
    assert_all_warn(runs, "inconsistent_gradient", "filter.ess_threshold = 1")


def test_interpolation_with_a_guided_proposal_is_a_note(placer):
    (run,) = placer.run(
        LINEAR, {"proposal.plugin": "locally_optimal", "model.learn": ["transition"]}
    )
    assert [(f["kind"], f["severity"]) for f in run["findings"]] == [
        ("inconsistent_gradient", "note")
    ]


def fit(placer, start, **optimizer):
    settings = {f"model.{name}": value for name, value in start.items()} | {
        "model.learn": list(start)
    }
    settings |= {
        f"optimizer.{key}": value for key, value in ({"plugin": "adam"} | optimizer).items()
    }
    return placer.run(LINEAR, SEEDS | settings)


def test_training_that_ends_while_climbing(placer):
    runs = fit(placer, {"observation_cov": 30}, epochs=20, learning_rate=0.01)
    assert_all_warn(runs, "still_climbing", "optimizer.epochs")


def test_training_that_ends_at_a_bound(placer):
    # Counts that vary less than Poisson's leave nothing for the state's noise to explain.
    placer.write("y\n" + "3\n4\n" * 20, "y.csv")
    experiment = """
    data.file = "y.csv"
    model = {plugin = "poisson_autoregression", mu = 1.25, learn = ["sigma_x"]}
    resampler.plugin = "optimal_placement"
    filter = {particles = 32, batch = 8}
    optimizer = {plugin = "adam", learning_rate = 0.2, epochs = 80}
    """
    assert_all_warn(placer.run(experiment, SEEDS), "at_bound", "model.sigma_x", "as good as 0")


def test_training_that_ends_far_below_its_best(placer):
    runs = fit(placer, {"observation_cov": 0.1}, plugin="sgd", epochs=6, learning_rate=1)
    assert_all_warn(runs, "diverged", "optimizer.learning_rate")


def test_findings_are_printed_stored_and_repeated(placer):
    done = placer("run", placer.case("unchanged_prices"), "--quiet")
    assert "warning: experiment: the cloud ran away" in done.stderr
    assert "runaway" in done.stdout
    path = placer.folder / "runs" / "experiment.h5"
    with h5py.File(path) as file:
        assert list(file["findings/kind"]) == [b"runaway"]
        cause = file["findings/cause"][0].decode()
    for threads in (1, 2):
        (again,) = placer.json("run", path, "--threads", threads)
        assert [finding["cause"] for finding in again["findings"]] == [cause]
    (skipped,) = placer.json("run", placer.case("unchanged_prices"), "--resume")
    assert list(warnings_of(skipped)) == ["runaway"]


def test_a_repeat_keeps_the_findings_of_its_data(placer):
    (run,) = placer.run(placer.case("missing_weeks"))
    (again,) = placer.json("run", run["file"])
    assert "data_uneven_times" in warnings_of(again)
    assert again["findings"] == run["findings"]


def test_plugins_say_whether_their_gradient_is_consistent(placer):
    said = {plugin["name"]: plugin.get("consistent_gradient") for plugin in placer.json("plugins")}
    assert said["systematic"] == said["multinomial"] == "no"
    assert said["stop_gradient"] == "yes"
    assert said["optimal_placement"] == "conditional"
    assert "Consistent gradient no" in " ".join(placer("plugins", "systematic").stdout.split())
