"""Every check can fail: each fault of a specimen is caught by the check that is meant for it."""

import json

import pytest

# For each specimen, with its form after a colon: fault, check, words of the message.
FAULTS = {
    "copying": [
        ("crash_in_create", "load", "SIGSEGV (Segmentation fault) in create"),
        ("crash_in_destroy", "load", "in destroy"),
        ("foreign_trait", "description", "no resampler can have"),
        ("error", "outputs", "forward returned an error: out of ideas"),
        ("crash", "outputs", "SIGSEGV (Segmentation fault) in forward"),
        ("crash_in_backward", "outputs", "in backward"),
        ("abort", "outputs", "SIGABRT"),
        ("exit", "outputs", "exit(0) in forward"),
        ("unwritten_position", "outputs", "left new_positions[0] unwritten"),
        ("unwritten_ancestor", "outputs", "left ancestors[0] unwritten"),
        ("past_the_padding", "outputs", "past the end of new_log_weights"),
        ("before_the_start", "outputs", "before the start of new_positions"),
        ("between_rows", "outputs", "between two rows of new_positions"),
        ("small_workspace", "outputs", "past the end of the workspace"),
        ("changes_input", "outputs", "changed weights"),
        ("ninth_lane", "outputs", "does not exist"),
        ("one_particle", "hard_inputs", "NaN"),
        ("two_particles", "hard_inputs", "NaN"),
        ("odd_size", "hard_inputs", "NaN"),
        ("ties", "hard_inputs", "NaN"),
        ("zero_weight", "hard_inputs", "NaN"),
        ("heavy_weight", "hard_inputs", "NaN"),
        ("far_weights", "hard_inputs", "NaN"),
        ("tiny_weight", "hard_inputs", "NaN"),
        ("outlier", "hard_inputs", "NaN"),
        ("own_generator", "replay", "when the call is repeated"),
        ("old_workspace", "replay", "when the call is repeated"),
        ("keeps_ancestors", "replay", "between forward and backward"),
        ("shared_scratch", "threads", ""),
        ("one_stream", "lanes", "in a block of several filters"),
        ("stops_at_inactive", "lanes", "unwritten"),
        ("overwrites", "adjoints", "not overwrite"),
        ("leaks", "adjoints", "exactly zero"),
        ("slightly_steep", "gradient", "1.001 by backward, but 1 by finite differences"),
        ("first_row_only", "gradient", "d positions[0][1] is 0 by backward"),
        ("undeclared_surrogate", "gradient", "/ d log_weights["),
        ("no_copy", "traits", "no copy"),
        ("unequal_weights", "traits", "equal weights"),
        ("claims_determinism", "traits", "drew random numbers"),
        ("claims_mean", "traits", "keeps the mean"),
        ("past_the_end", "extreme_draws", "index past the end"),
        ("first_survives", "extreme_draws", "weight zero survived"),
        ("last_survives", "extreme_draws", "weight zero survived"),
        ("fixed_offset", "offspring", "offspring counts are off"),
        ("narrow_offset", "offspring", "offspring counts are off"),
        ("ignores_weights", "moments", "does not follow the weights"),
        ("heavy_weights", "moments", "do not sum to one"),
        ("claims_continuity", "continuity", "jumps"),
        ("fixed_size", "large_clouds", "NaN"),
        ("large_gradient", "large_clouds", "0 by backward"),
        ("task_order", "large_clouds", "order of parallel tasks"),
    ],
    "blending": [
        ("divides_by_weight", "hard_inputs", "NaN in the adjoint of log_weights"),
        ("pools_lanes", "lanes", "adjoint of shrink"),
        ("needs_every_adjoint", "adjoints", "crashed"),
        ("forgets_weights", "gradient", "/ d log_weights["),
        ("forgets_parameter", "gradient", "/ d shrink is 0 by backward"),
        ("forgets_factor", "gradient", "/ d positions["),
        ("noisy", "gradient", "did not settle"),
        ("stale_default", "learning", "when no parameter is learned"),
        ("claims_covariance", "traits", "keeps the covariance"),
        ("claims_no_bias", "offspring", "moves particles"),
        ("collapses", "moments", "lost its shape"),
    ],
    "scoring": [
        ("no_score", "gradient", "by log_weights["),
        ("weak_score", "gradient", "by log_weights["),
        ("no_positions", "gradient", "by positions["),
        ("first_survives", "extreme_draws", "weight zero survived"),
    ],
    "scoring:blurred": [
        ("no_score", "gradient", "by log_weights["),
        ("forgets_parameter", "gradient", "by blur"),
    ],
    "scoring:discounted": [("strong_score", "gradient", "by log_weights[")],
    "moving": [
        ("last_at_origin", "shifted_clouds", "left at the origin"),
        ("middle_at_origin", "shifted_clouds", "left at the origin: new_positions[17]"),
        ("lane_at_origin", "shifted_clouds", "left at the origin"),
        ("third_at_origin", "shifted_clouds", "left at the origin: new_positions[1][2]"),
        ("dead_at_origin", "shifted_clouds", "left at the origin"),
        ("shrinks_to_origin", "shifted_clouds", "depends on the origin"),
        ("overlooks_last", "every_particle", "overlooked: particle 3"),
        ("clamps", "shifted_clouds", "depends on the origin"),
        ("one_entry_mixed_up", "shifted_clouds", "mixed up: new_positions[2][1]"),
        ("clamps_distance", "scaled_clouds", "a wide cloud collapses"),
        ("stays_standardised", "scaled_clouds", "a wide cloud collapses"),
        ("first_stays", "every_particle", "new_positions[0] is always positions[0]"),
        ("last_copies_first", "every_particle", "new_positions[3] is always positions[0]"),
        ("second_coordinate_stays", "every_particle", "[0][1] is always positions[0][1]"),
        ("draws_each_coordinate", "coordinates", "come apart"),
        ("swaps_deviations", "coordinates", "exchange their spreads"),
        ("keeps_reversed_weights", "kalman", "keeps the old weights"),
        ("ignores_weights", "kalman", "ignores the weights"),
        ("weights_as_logits", "kalman", "ignores the weights"),
        ("squares_weights", "kalman", "more than once"),
        ("one_too_many", "kalman", "wrongly normalised: their sum is 0.9697"),
        ("slightly_heavy", "kalman", "wrongly normalised: their sum is 1.05"),
        ("collapses", "kalman", "collapses"),
        ("two_draws", "kalman", "share"),
        ("inflates", "kalman", "is inflated"),
        ("drifts", "kalman", "drifts"),
        ("late_nan", "kalman", "at step 20 (observation 21): new_positions holds NaN"),
        ("late_crash", "kalman", "SIGSEGV (Segmentation fault) in forward, called by a filter"),
    ],
    "moving:copies": [
        ("remainder_at_origin", "shifted_clouds", "left at the origin: new_positions[256]"),
        ("keeps_weights", "kalman", "keeps the old weights"),
        ("carries_weights", "kalman", "more than once"),
        ("root_of_weights", "kalman", "ignores the weights, or a part"),
        ("tires", "kalman", "ignores the weights"),
        ("second_inflates", "kalman", "standard deviation of coordinate 1"),
        ("shares_noise", "kalman", "one random number that serves many"),
    ],
    "moving:tempered": [("forgets_correction", "kalman", "ignores the weights, or a part")],
    "moving:sorted": [
        ("unsorted_weights", "kalman", "ignores the weights"),
        ("index_off_by_one", "kalman", "drifts"),
    ],
    "moving:kernel": [
        ("uncentred_spread", "shifted_clouds", "the new spread"),
        ("variance_for_deviation", "scaled_clouds", "blown apart"),
    ],
    "moving:normal": [("transposed_factor", "coordinates", "exchange their spreads")],
    "moving:unbiased": [
        ("drops_small_weights", "kalman", "it declares that it is unbiased, but"),
        ("ignores_few_weights", "kalman", "times Kalman's on average"),
    ],
    "model": [
        ("no_backward", "description", "observation_density has no `backward`"),
        ("whole_vectors_only", "outputs", "unwritten"),
        ("exact_adds", "outputs", "log_likelihood (backward) gave NaN"),
        ("reads_missing", "hard_inputs", "observation_density gave NaN"),
        ("underflows", "hard_inputs", "observation_density gave NaN"),
        ("first_particle", "lanes", "when it is alone"),
        ("overwrites", "adjoints", "not overwrite"),
        ("needs_every_adjoint", "adjoints", "crashed"),
        ("forgets_previous", "gradient", "/ d previous[0]"),
        ("forgets_parameter", "gradient", "/ d sigma"),
        ("exact_wrong_gradient", "gradient", "gradient of log_likelihood"),
        ("wrong_learned_flag", "learning", "/ d sigma"),
        ("wide_draws", "samplers", "transition_sample do not follow"),
        ("shifted_draws", "samplers", "lie higher"),
        ("uniform_draws", "samplers", "transition_sample do not follow"),
        ("wrong_first_step", "samplers", "transition_sample do not follow"),
        ("variance_for_deviation", "samplers", "transition_sample do not follow"),
        ("constant_off", "samplers", "too high by about 0.03"),
        ("independent_draws", "samplers", "observation_sample do not follow"),
        ("constant_off", "missing_data", "must be zero"),
        ("conditional_marginal", "missing_data", "observation_sample do not follow"),
        ("wrong_mean", "moments", "transition_mean disagrees"),
        ("factor_is_variance", "moments", "transition_factor disagrees"),
        ("upper_factor", "moments", "not lower triangular"),
        ("independent_draws", "moments", "covariance[1][0]"),
        ("exact_wrong_start", "exact_likelihood", "disagrees"),
        ("exact_zero_for_missing", "exact_likelihood", "disagrees"),
    ],
    "model:count": [
        ("zero_times_infinity", "hard_inputs", "must add zero"),
        ("wide_second", "samplers", "component 1"),
        ("claims_linearity", "moments", "linear observation"),
        ("claims_constancy", "moments", "is constant"),
    ],
    "model:angle": [
        ("wide_second", "samplers", "observation_sample do not follow"),
        ("unwrapped", "samplers", "observation_sample do not follow"),
        ("wide_second", "moments", "covariance[1][1]"),
    ],
    "model:cauchy": [("wide_second", "samplers", "observation_sample do not follow")],
    "model:uniform": [("wide_second", "samplers", "observation_sample do not follow")],
    "jumping": [
        ("needs_score", "adjoints", "crashed"),
        ("wrong_learned_flag", "learning", "with its score term, when fewer parameters"),
        ("wrong_sign", "expectation", "The score term has the wrong sign"),
        ("doubled", "expectation", "The score term is counted twice"),
        ("half_score", "expectation", "A part of the score term is missing"),
        ("no_score", "expectation", "the score term for that is missing"),
        ("unnormalised", "expectation", "The score does not average zero"),
        ("release_1", "expectation", "binary of release 1. Rebuild it"),
        ("no_table", "expectation", "does not offer the table placer_timing"),
        ("often", "samplers", "but the probability of that is"),
        ("heavy", "samplers", "sum to 1.001"),
        ("lacks_zero", "samplers", "is zero at a draw of transition_sample: [0]"),
        ("claims_positive_report", "coordinates", "for observation coordinate 0 (size)"),
    ],
    "jumping:levels": [
        ("wrong_sign", "expectation", "The score term has the wrong sign"),
        ("often", "samplers", "of them are [0."),
    ],
    "jumping:count": [
        ("wrong_sign", "expectation", "The score term has the wrong sign"),
        ("doubled", "expectation", "The score term is counted twice"),
        ("release_1", "expectation", "binary of release 1. Rebuild it"),
        ("often", "samplers", "but the probability of that is"),
    ],
    "jumping:diffusion": [
        ("wrong_sign", "expectation", "The score term has the wrong sign"),
        ("doubled", "expectation", "The score term is counted twice"),
        ("no_score", "expectation", "the score term for that is missing"),
        ("no_score_for_previous", "expectation", "as previous coordinate 0 goes from"),
        ("forgets_sigma", "expectation", "Its pathwise part is wrong"),
        ("claims_discrete", "coordinates", "move smoothly with the noise"),
        ("claims_positive", "coordinates", "marks a coordinate as non-negative"),
    ],
    "proposal": [
        ("no_density", "description", "only a bootstrap proposal"),
        ("reads_missing", "hard_inputs", "sample gave NaN"),
        ("forgets_model", "gradient", "/ d model.transition"),
        ("wide_draws", "samplers", "draws of sample do not follow density"),
        ("two_densities", "samplers", "for the same draw"),
        ("claims_bootstrap", "bootstrap", "differs from transition_density"),
        ("claims_bootstrap_bare", "bootstrap", "do not follow transition_density"),
    ],
    "optimizer": [
        ("crash", "outputs", "SIGSEGV (Segmentation fault) in step"),
        ("small_state", "outputs", "past the end of state"),
        ("changes_gradient", "outputs", "changed gradient"),
        ("divides_by_gradient", "hard_inputs", "not finite"),
        ("hidden_state", "replay", "outside `state`"),
        ("shared_scratch", "threads", "while other threads"),
        ("ascends", "descent", "does not descend"),
        ("skips_the_fourth", "descent", "point[3]"),
        ("ignores_schedule", "schedule", "ignores rate_scale"),
    ],
    "optimizer:searching": [
        ("trusts_the_loss", "hard_inputs", "not finite"),
        ("swallows_failure", "evaluations", "step returned 0"),
    ],
}
CASES = [(specimen, *case) for specimen, cases in FAULTS.items() for case in cases]


def check(placer, specimen, *arguments, status):
    name, _, form = specimen.partition(":")
    library = placer.build / "tests" / "checking" / "specimens" / f"{name}.so"
    arguments += ("--set", f"form={form}") if form else ()
    (report,) = json.loads(placer("check", library, "--json", *arguments, status=status).stdout)
    return {result["name"]: result for result in report["checks"]}


def failure(placer, specimen, fault, name):
    result = check(placer, specimen, "--set", f"fault={fault}", "--only", name, status=1)[name]
    assert result["status"] == "failed"
    return result


@pytest.mark.parametrize("specimen", FAULTS)
def test_specimen_without_a_fault_passes_and_each_check_has_a_fault(placer, specimen):
    results = check(placer, specimen, status=0)
    assert results.keys() <= {name for _, _, name, _ in CASES}


@pytest.mark.parametrize(("specimen", "fault", "name", "words"), CASES)
def test_fault_is_caught(placer, specimen, fault, name, words):
    assert words in failure(placer, specimen, fault, name)["detail"]


@pytest.mark.parametrize(
    ("specimen", "fault", "name", "lines"),
    [
        ("copying", "crash", "outputs", ["particles = 6"]),
        ("copying", "odd_size", "hard_inputs", ["particles = 33"]),
        ("copying", "fixed_size", "large_clouds", ["particles = 257"]),
        ("copying", "slightly_steep", "gradient", ["particles = 1", "weights = [1]"]),
        ("copying", "first_survives", "extreme_draws", ["weights = [0, 1]", "uniform[0] = 0"]),
        ("copying", "zero_weight", "hard_inputs", ["particles = 2", "weights = [0, 1]"]),
        ("model", "forgets_previous", "gradient", ["particles = 1", "sigma = 1"]),
        ("model", "exact_wrong_start", "exact_likelihood", ["steps = 1"]),
    ],
)
def test_failing_input_is_the_smallest(placer, specimen, fault, name, lines):
    shown = failure(placer, specimen, fault, name)["input"].splitlines()
    assert set(lines) <= set(shown)
    assert not any(line.startswith("lane") for line in shown)
