"""Discrete draws, time and covariates in `placer check`, and its notes on the score term."""

import json
import re

import pytest
from conftest import BUILD

MODELS = BUILD / "tests" / "checking" / "models"
SWITCHING = BUILD / "tests" / "health" / "plugins" / "switching.so"
HANDMADE = MODELS / "handmade.so"
SPECIMENS = BUILD / "tests" / "checking" / "specimens"
JUMPING = SPECIMENS / "jumping.so"
FORWARDING = SPECIMENS / "forwarding.so"


def check(placer, plugin, *arguments, status=0):
    (report,) = json.loads(placer("check", plugin, "--json", *arguments, status=status).stdout)
    return {result["name"]: result for result in report["checks"]}


def failures(results):
    return {name: each["detail"] for name, each in results.items() if each["status"] == "failed"}


def expectation(placer, plugin, *arguments, status=0):
    return check(placer, plugin, "--only", "expectation", *arguments, status=status)["expectation"]


@pytest.mark.parametrize("plugin", [SWITCHING, HANDMADE, MODELS / "certain.so"])
def test_discrete_draws_of_the_sdk_pass(placer, plugin):
    results = check(placer, plugin)
    assert "with its score term" in results["expectation"]["detail"]
    assert not any("note" in result for result in results.values())


@pytest.mark.parametrize("plugin", [SWITCHING, HANDMADE, JUMPING])
def test_right_gradient_passes_with_any_seed(placer, plugin):
    for seed in range(2, 14):
        assert expectation(placer, plugin, "--seed", seed)["status"] == "passed"


@pytest.mark.parametrize("fault", ["wrong_sign", "doubled", "no_score"])
def test_wrong_score_fails_with_any_seed(placer, fault):
    for seed in range(2, 8):
        expectation(placer, JUMPING, "--set", f"fault={fault}", "--seed", seed, status=1)


@pytest.mark.parametrize("odds", [-5, -9, -14])
def test_rare_draws_raise_no_alarm(placer, odds):
    for seed in range(1, 5):
        check(
            placer, JUMPING, "--set", f"a={odds}", "--seed", seed, "--only", "expectation,samplers"
        )


def test_counts_drawn_through_value_fail_only_in_their_gradient(placer):
    (found,) = failures(check(placer, MODELS / "sir.so", "--set", "substeps=2", status=1)).items()
    assert found[0] == "expectation"
    for words in ("as beta goes from", "would change by 0 ", "value()", "SDK's distributions"):
        assert words in found[1]


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("select", "as (pull|previous coordinate 1) goes from"),
        ("floor", "as (pull|previous coordinate 1) goes from"),
        ("first_by_select", "for the initial state: as start goes from"),
        ("threshold", "as previous coordinate 1 goes from"),
    ],
)
def test_jump_made_by_hand_is_caught(placer, form, words):
    found = failures(check(placer, HANDMADE, "--set", f"form={form}", status=1))
    assert found.keys() == {"expectation"}
    assert "made by hand" in found["expectation"]
    assert re.search(words, found["expectation"])


def test_time_and_covariates_reach_every_call(placer):
    results = check(placer, MODELS / "timed.so")
    assert results["exact_likelihood"]["status"] == "passed"


@pytest.mark.parametrize("fault", ["unit_dt", "typical_dt", "index_for_time", "no_covariate"])
def test_exact_likelihood_must_follow_the_time(placer, fault):
    arguments = ("--set", f"fault={fault}", "--only", "exact_likelihood")
    result = check(placer, MODELS / "timed.so", *arguments, status=1)["exact_likelihood"]
    assert "disagrees" in result["detail"]
    assert "times = [" in result["input"]
    assert "covariate population = 2000000" in result["input"]


def test_model_without_a_gradient_passes_with_a_note(placer):
    library = MODELS / "gradientless.so"
    results = check(placer, library)
    assert "has no gradient" in results["description"]["note"]
    assert results["expectation"]["status"] == "skipped"
    assert "  note     description       the model has no" in placer("check", library).stdout
    on_it = check(placer, "bootstrap", "--model", library)
    assert on_it["gradient"]["detail"] == "the model declares no gradient"


@pytest.mark.parametrize("model", [SWITCHING, HANDMADE, MODELS / "timed.so"])
@pytest.mark.parametrize(
    "proposal", [("bootstrap",), (FORWARDING,), (FORWARDING, "--set", "form=release_1")]
)
def test_proposal_brings_the_model_its_time_and_score(placer, proposal, model):
    result = check(placer, *proposal, "--model", model)["expectation"]
    assert ("with its score term" in result["detail"]) == (model.stem != "timed")
    assert "note" not in result


def test_proposal_that_loses_the_score_is_told_so(placer):
    fault = ("--set", "fault=loses_score")
    chosen = expectation(placer, FORWARDING, *fault, "--model", JUMPING, status=1)
    assert "The proposal loses the score term of the model's" in chosen["detail"]
    assert "loses the score term" in expectation(placer, FORWARDING, *fault)["note"]


def test_proposal_is_not_blamed_for_its_model(placer):
    arguments = ("--model", JUMPING, "--set", "model.fault=no_score")
    detail = expectation(placer, "bootstrap", *arguments, status=1)["detail"]
    assert "So is that of the model 'jumping' itself" in detail


def score_note(placer, *resampler):
    return check(placer, *resampler, "--only", "gradient", "--dimension", 1)["gradient"]["note"]


@pytest.mark.parametrize(
    ("resampler", "words", "copies"),
    [
        (["stop_gradient"], "keeps the score term of discrete draws: ", True),
        (["none"], "keeps the score term of discrete draws: ", True),
        (["mop", "--set", "alpha=1"], "keeps the score term of discrete draws: ", True),
        (["mop"], "only in part: here 97%", True),
        (["mop", "--set", "alpha=0"], "drops the score term", True),
        (["soft", "--set", "alpha=0"], "keeps the score term of discrete draws: ", True),
        (["soft", "--set", "alpha=1"], "drops the score term", True),
        (["systematic"], "drops the score term", True),
        (["optimal_placement"], "only the new positions", False),
    ],
)
def test_resampler_is_told_what_it_does_to_the_score(placer, resampler, words, copies):
    note = score_note(placer, *resampler)
    assert words in note
    assert ("a discrete coordinate" in note) != copies


def test_soft_resampling_keeps_less_as_it_follows_the_weights(placer):
    notes = [score_note(placer, "soft", "--set", f"alpha={alpha}") for alpha in (0.2, 0.5, 0.8)]
    most, half, least = (int(re.search(r"here (\d+)%", note)[1]) for note in notes)
    assert 100 > most > half > least > 0
