"""A gradient that cannot be right is told, and a discrete state is never interpolated."""

import pytest
from conftest import BUILD, warnings_of

PLUGINS = ("--plugin-path", BUILD / "tests" / "health" / "plugins")
SEEDS = {"sweep.seed": list(range(301, 313))}
JUMPING = """
data.simulate.steps = 60
model = {plugin = "jumping", learn = ["p", "phi", "sigma"]}
resampler.plugin = "stop_gradient"
filter = {particles = 100, batch = 4}
score.particles = 0
"""
LARGE = {"filter.particles": 1000, "filter.batch": 64}


def findings_of(runs):
    assert runs
    return {tuple((f["kind"], f["severity"]) for f in run["findings"]) for run in runs}


def regimes(placer, settings):
    settings = SEEDS | {"filter.batch": 8} | settings
    return placer.run(placer.case("two_regimes"), settings, *PLUGINS)


@pytest.mark.parametrize("kind", ["compared", "rare", "added", "staircase", "threshold", "late"])
def test_a_jump_without_a_score(placer, kind):
    # At the default p the threshold is crossed once in 2,000 steps, which the search mostly misses.
    extra = {"rare": {"filter.batch": 128}, "threshold": {"model.p": 0.5}}.get(kind, {})
    for run in placer.run(JUMPING, SEEDS | extra | {"model.kind": kind}, *PLUGINS):
        assert list(warnings_of(run)) == ["unscored_jump"]
        text = warnings_of(run)["unscored_jump"]
        assert "wrong for model.p, and more" in text
        assert "coordinate 0" in text


def test_a_jump_beside_a_scored_draw_of_the_same_parameter(placer):
    for run in placer.run(JUMPING, SEEDS | LARGE | {"model.kind": "half_scored"}, *PLUGINS):
        assert "a score that does not match" in warnings_of(run)["unscored_jump"]


def test_a_jump_with_a_parameter_that_is_not_learned_is_harmless(placer):
    runs = placer.run(JUMPING, SEEDS | {"model.learn": ["phi", "sigma"]}, *PLUGINS)
    assert findings_of(runs) == {()}


@pytest.mark.parametrize("size", [{}, LARGE])
@pytest.mark.parametrize("kind", ["scored", "clamped", "wrapped"])
def test_moves_that_only_look_like_jumps(placer, kind, size):
    assert findings_of(placer.run(JUMPING, SEEDS | size | {"model.kind": kind}, *PLUGINS)) == {()}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"resampler.plugin": "systematic"}, "'systematic' drops that"),
        ({"resampler.plugin": "residual", "filter.ess_threshold": 0.5}, "drops that"),
        ({"resampler.plugin": "multinomial", "filter.method": "auxiliary"}, "drops that"),
        ({"resampler.plugin": "soft"}, "keeps only"),
        ({"resampler.plugin": "mop", "resampler.alpha": 0.5}, "keeps only 50%"),
        (
            {"resampler.plugin": "systematic", "proposal.plugin": "regime_guide"}
            | {"proposal.blind": True, "proposal.learn": "none"},
            "drops that",
        ),
    ],
)
def test_a_resampler_that_drops_the_score(placer, settings, words):
    for run in regimes(placer, settings):
        assert "biased for model.p01, model.p10 at" in warnings_of(run)["dropped_score"]
        assert words in warnings_of(run)["dropped_score"]


def test_a_slight_discount_of_the_score_is_a_note(placer):
    assert findings_of(regimes(placer, {"resampler.plugin": "mop"})) == {
        (("dropped_score", "note"),)
    }


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"filter.batch": 1},
        {"filter.batch": 128},
        {"resampler.plugin": "mop", "resampler.alpha": 1},
        {"resampler.plugin": "systematic", "filter.method": "marginal", "filter.particles": 32},
        {"resampler.plugin": "systematic", "model.learn": ["mu0", "sigma"]},
        {"proposal.plugin": "regime_guide", "proposal.learn": "none"},
        {"model.p01": 1e-5, "model.p10": 1e-5, "model.learn": ["p01"], "data.simulate.steps": 20}
        | {"model.sigma": 5, "filter.particles": 50, "filter.batch": 16},
    ],
)
def test_a_sound_score_is_silent(placer, settings):
    assert findings_of(regimes(placer, settings)) == {()}


def test_a_resampler_that_moves_a_continuous_state_hands_on_the_score(placer):
    settings = SEEDS | {"model.kind": "scored", "resampler.plugin": "multivariate_placement"}
    assert findings_of(placer.run(JUMPING, settings, *PLUGINS)) == {()}


def test_a_gradient_that_is_identically_zero(placer):
    for run in placer.run(
        JUMPING, SEEDS | {"model.kind": "scored", "model.learn": "all"}, *PLUGINS
    ):
        assert list(warnings_of(run)) == ["zero_gradient"]
        assert "for model.early, which" in warnings_of(run)["zero_gradient"]


def test_the_score_of_a_proposal_cancels_against_its_density(placer):
    for run in regimes(placer, {"proposal.plugin": "regime_guide"}):
        assert list(warnings_of(run)) == ["zero_gradient"]
        assert "for proposal.trust, which" in warnings_of(run)["zero_gradient"]
        assert "cancels" in warnings_of(run)["zero_gradient"]


@pytest.mark.parametrize(
    "resampler",
    ["optimal_placement", "malik_pitt", "optimal_transport", "kernel_mixture", "diffusion"],
)
def test_moving_a_discrete_state_is_refused_before_the_run(placer, resampler):
    choice = ("--set", f'resampler.plugin="{resampler}"')
    error = placer("run", placer.case("two_regimes"), *choice, *PLUGINS, status=2).stderr
    for words in (resampler, "coordinate 0 of the model 'switching'", "stop_gradient"):
        assert words in " ".join(error.split())
    assert not list(placer.folder.rglob("*.h5"))


def test_whole_numbers_are_discrete_unless_the_model_denies_it(placer):
    path = placer.write(JUMPING.replace("stop_gradient", "multivariate_placement"))
    error = " ".join(placer("run", path, *PLUGINS, status=2).stderr.split())
    assert "takes only whole numbers" in error
    assert "state_coordinates[0].discrete = false" in error
    for settings in ({"model.continuous": True}, {"filter.ess_threshold": 0}):
        assert placer.run(path, settings, *PLUGINS)
