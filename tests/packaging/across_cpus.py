"""Holds the results of across_cpus.toml to the Kalman filter, and to those of another build.

python3 across_cpus.py RESULTS.json OTHER_RESULTS.json
"""

import cmath
import csv
import json
import math
import sys
import tomllib
from pathlib import Path

STUDY_FILE = Path(__file__).with_suffix(".toml")
STUDY = tomllib.loads(STUDY_FILE.read_text())
LEARNED = [f"model.{name}" for name in STUDY["model"]["learn"]]
# Builds draw the same numbers, and differ in the order of sums and in fused products.
ROUND_OFF = 1e-9
# Student's t with a batch of 32 exceeds this once in 10,000 times.
STANDARD_ERRORS = 4.5


def kalman(parameters):
    """The log-likelihood. It takes complex parameters, for derivatives without cancellation."""
    a, c = parameters["model.transition"], parameters["model.observation"]
    q, r = parameters["model.transition_cov"], parameters["model.observation_cov"]
    mean, variance, total = parameters["model.initial_mean"], q, 0
    for row in csv.DictReader((STUDY_FILE.parent / STUDY["data"]["file"]).read_text().splitlines()):
        error, spread = float(row["y"]) - c * mean, c * c * variance + r
        total -= (cmath.log(2 * math.pi * spread) + error * error / spread) / 2
        gain = variance * c / spread
        mean, variance = a * (mean + gain * error), a * a * (1 - gain * c) * variance + q
    return total


def kalman_derivative(parameters, name):
    return kalman(parameters | {name: parameters[name] + 1e-30j}).imag / 1e-30


def comparisons(run, other):
    """Yields (what, value, expected value, tolerance)."""

    def to_round_off(what, value, expected):
        return what, value, expected, ROUND_OFF * max(1, abs(expected))

    batch, exact = STUDY["filter"]["batch"], kalman(run["parameters"]).real
    yield to_round_off("Kalman's likelihood", run["exact_log_likelihood"], exact)
    # The logarithm of an unbiased estimate is low by half its variance.
    low_by = batch * run["elbo_se"] ** 2 / 2
    yield "ELBO against Kalman", run["elbo"], exact - low_by, STANDARD_ERRORS * run["elbo_se"]
    for key in ("elbo", "elbo_se", "mean_effective_sample_size"):
        yield to_round_off(f"{key} across builds", run[key], other[key])

    for name in LEARNED:
        slope = kalman_derivative(run["parameters"], name)
        yield to_round_off(f"Kalman's gradient in {name}", run["exact_gradient"][name], slope)
        # The large clouds have consistent gradients, and a bias far below their noise.
        if run["variant"].startswith("large_"):
            noise = STANDARD_ERRORS * run["gradient_sd"][name] / math.sqrt(batch)
            yield f"gradient in {name} against Kalman", run["gradient"][name], slope, noise
        for key in ("gradient", "parameters"):
            yield to_round_off(f"{key} of {name} across builds", run[key][name], other[key][name])


def faults(results, other_results):
    runs, others = (
        {run["variant"]: run for run in build if run["status"] == "finished"}
        for build in (results, other_results)
    )
    for variant in STUDY["variants"]:
        if variant not in runs or variant not in others:
            yield f"{variant}: did not finish"
            continue
        for what, value, expected, tolerance in comparisons(runs[variant], others[variant]):
            if value is None or not abs(value - expected) <= tolerance:
                yield f"{variant}: {what} is {value}, not within {tolerance:.2g} of {expected}"


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    if found := list(faults(*(json.loads(Path(name).read_text()) for name in sys.argv[1:]))):
        sys.exit("\n".join(found))
    print(f"{len(STUDY['variants'])} runs agree with the Kalman filter and with the other build")
