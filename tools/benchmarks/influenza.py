"""The filter of experiments/influenza.toml, in Placer and as a NumPy user would write it."""

import math
import time

import numpy as np

from benchmarks.agreement import Reference, require_agreement
from benchmarks.command import NO_EXTRAS, ROOT, PassTimer, Placer, ready_experiment
from benchmarks.problem import Estimate
from benchmarks.timing import Schedule, Timing

PARTICLES = 10_000
DATA = ROOT / "experiments" / "data" / "influenza.csv"


def numpy_filter(counts: list[float], random: np.random.Generator) -> float:
    beta, gamma, step, size = 1.8, 0.48, 0.25, 10
    susceptible, infected = np.full(PARTICLES, 762), np.full(PARTICLES, 1)
    total = 0.0
    for count in counts:
        for _ in range(4):
            ill = random.binomial(susceptible, -np.expm1(-beta * step / 763 * infected))
            recovered = random.binomial(infected, -math.expm1(-gamma * step))
            susceptible -= ill
            infected += ill - recovered
        mean = 0.95 * infected + 0.1
        log_weights = count * np.log(mean) - (count + size) * np.log(mean + size)
        top = log_weights.max()
        cdf = np.cumsum(np.exp(log_weights - top))
        constant = math.lgamma(count + size) - math.lgamma(size) - math.lgamma(count + 1)
        total += top + math.log(cdf[-1] / PARTICLES) + constant + size * math.log(size)
        levels = (np.arange(PARTICLES) + random.random()) * (cdf[-1] / PARTICLES)
        ancestors = np.searchsorted(cdf, levels)
        susceptible, infected = susceptible[ancestors], infected[ancestors]
    return total


def race(placer: Placer, schedule: Schedule) -> tuple[Timing, Timing]:
    """NumPy's times, and Placer's, for one filter on one thread."""
    ready = ready_experiment("influenza")
    experiment = NO_EXTRAS | {
        "data": ready["data"] | {"file": str(DATA)},
        "model": ready["model"] | {"learn": []},
        "resampler": {"plugin": "systematic"},
        "filter": {"particles": PARTICLES, "batch": 1},
    }
    counts = np.loadtxt(DATA, delimiter=",", skiprows=1)[:, 1].tolist()
    random = np.random.default_rng(1)
    estimates = [Estimate(1, numpy_filter(counts, random), [])]

    def time_numpy() -> float:
        start = time.perf_counter()
        estimates.append(Estimate(1, numpy_filter(counts, random), []))
        return time.perf_counter() - start

    ours = PassTimer(placer, experiment, schedule.sample_seconds, 1)
    timings = schedule.interleave({"theirs": time_numpy, "ours": ours})
    many = experiment | {"filter": {"particles": PARTICLES, "batch": 16}}
    require_agreement("NumPy", Reference.of(placer.run(many).result, 16, []), estimates)
    return timings["theirs"], timings["ours"]
