"""The judge of tools/check-arm passes this build, and fails results that are wrong in each way."""

import copy

import pytest
from across_cpus import STUDY_FILE, faults
from conftest import Placer


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return Placer(tmp_path_factory.mktemp("across_cpus")).run(STUDY_FILE)


def spoiled(results, key, change):
    changed = copy.deepcopy(results)
    run = next(run for run in changed if run["variant"] == "large_stop_gradient")
    if isinstance(run[key], dict):
        run[key]["model.transition"] += change
    else:
        run[key] += change
    return changed


def test_this_build_agrees_with_the_kalman_filter(results):
    assert list(faults(results, results)) == []


@pytest.mark.parametrize(
    ("key", "change", "complaint"),
    [
        ("exact_log_likelihood", 1e-6, "Kalman's likelihood"),
        ("exact_gradient", 1e-6, "Kalman's gradient"),
        ("elbo", 0.5, "ELBO against Kalman"),
        ("elbo", float("nan"), "ELBO against Kalman"),
        ("gradient", 3, "against Kalman"),
        ("status", " badly", "did not finish"),
    ],
)
def test_fault_that_both_builds_share_is_found(results, key, change, complaint):
    wrong = spoiled(results, key, change)
    assert complaint in "\n".join(faults(wrong, wrong))


@pytest.mark.parametrize("key", ["elbo", "gradient", "parameters"])
def test_builds_that_differ_beyond_round_off_are_found(results, key):
    (fault,) = faults(results, spoiled(results, key, 1e-6))
    assert "across builds" in fault
