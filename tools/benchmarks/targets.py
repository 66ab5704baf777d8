"""Placer's own targets. Each is a ratio of measurements taken in turns, or a size."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks import influenza, yardstick
from benchmarks.command import NO_EXTRAS, ROOT, PassTimer, Placer, ready_experiment
from benchmarks.figure import Figure
from benchmarks.formatting import duration, number, timed
from benchmarks.problem import Problem, Table
from benchmarks.timing import Schedule, Timing
from benchmarks.workloads import Problems, forward_only

NO_GROWTH = 1.1  # what "does not grow" allows, for noise and for the data itself


@dataclass(frozen=True)
class Bench:
    placer: Placer
    problems: Problems
    schedule: Schedule
    tutorial_plugin: Path
    yardstick: Path | None
    yardstick_input: Path | None

    def time(self, *cases: tuple[Problem | Table, int]) -> list[Timing]:
        """Each case is some work and a number of threads."""
        timers = {}
        for index, (work, threads) in enumerate(cases):
            experiment = self.placer.experiment(work) if isinstance(work, Problem) else work
            timers[index] = PassTimer(
                self.placer, experiment, self.schedule.sample_seconds, threads
            )
        return list(self.schedule.interleave(timers).values())


def ratio(upper: Timing, lower: Timing) -> tuple[float, str]:
    return upper.median / lower.median, f"{timed(upper)} over {timed(lower)}"


def against_yardstick(bench: Bench) -> Iterator[Figure]:
    what = "EUR/HUF on one thread, over the yardstick"
    if not bench.yardstick:
        yield Figure(what, None, "needs --yardstick", at_most=1.3)
        return
    timings = yardstick.race(
        bench.placer, bench.problems.eur_huf, bench.yardstick, bench.yardstick_input, bench.schedule
    )
    yield Figure(what, *ratio(*timings), at_most=1.3)


def threads(bench: Bench) -> Iterator[Figure]:
    for name, problem, target in (
        ("EUR/HUF", bench.problems.eur_huf, 1.8),
        ("one filter with N = 10⁶", bench.problems.million, 1.5),
    ):
        what = f"One thread over two, {name}"
        if bench.placer.threads < 2:
            yield Figure(what, None, "needs two cores", at_least=target)
        else:
            yield Figure(what, *ratio(*bench.time((problem, 1), (problem, 2))), at_least=target)


def growth(bench: Bench, problems: dict[int, Problem]) -> tuple[float, str]:
    """The last problem's cost per particle-step over the first's, on one thread."""
    timings = bench.time(*((problem, 1) for problem in problems.values()))
    costs = [
        1e9 * timing.median / problem.particle_steps
        for problem, timing in zip(problems.values(), timings, strict=True)
    ]
    listed = (f"{number(cost)} ns at {size:,}" for size, cost in zip(problems, costs, strict=True))
    return costs[-1] / costs[0], "; ".join(listed)


def particles(bench: Bench) -> Iterator[Figure]:
    # Small clouds run on a long series, as they do in use. A short one would time a block's set-up.
    sizes = {100: (48, 400), 10**3: (8, 200), 10**4: (2, 100), 10**5: (1, 32)}
    problems = {count: bench.problems.volatility(count, *rest) for count, rest in sizes.items()}
    problems[10**6] = bench.problems.million
    yield Figure("A particle-step at N = 10⁶, over N = 100", *growth(bench, problems), at_most=3)
    replayed = {100: problems[100], 10**6: replace(bench.problems.million, tape_mib=None)}
    what = "The same with the default `tape_mib`, so that the large filter is replayed"
    yield Figure(what, *growth(bench, replayed), at_most=3)


def steps(bench: Bench) -> Iterator[Figure]:
    problems = {count: bench.problems.volatility(50, 16, count) for count in (100, 1000, 10_000)}
    what = "A particle-step at T = 10,000, over T = 100"
    yield Figure(what, *growth(bench, problems), at_most=NO_GROWTH)


def memory(bench: Bench) -> Iterator[Figure]:
    def peak(problem: Problem) -> float:
        return bench.placer.peak_mib(bench.placer.experiment(problem))

    large = peak(replace(bench.problems.eur_huf, particles=100_000, batch=1))
    what = "Peak memory of a gradient on EUR/HUF with N = 100,000"
    yield Figure(what, large, "one filter; the whole process", " MiB", at_most=512)
    short, long = (peak(forward_only(bench.problems.volatility(10**5, 1, t))) for t in (20, 200))
    detail = f"{number(long)} MiB over {number(short)} MiB, with N = 100,000"
    what = "Peak memory without a gradient at T = 200, over T = 20"
    yield Figure(what, long / short, detail, at_most=NO_GROWTH)


def logging(bench: Bench) -> Iterator[Figure]:
    settings = [f"data.file={bench.problems.ecb_file}", "resampler.plugin=optimal_placement"]
    run = bench.placer.run(ROOT / "experiments" / "eur_huf.toml", settings=settings)
    rest = run.wall_seconds - sum(run.epoch_seconds) - run.result["evaluation_seconds"]
    what = "Logging, and all else that is not filtering, in a default run of EUR/HUF"
    detail = f"{duration(rest)} of {duration(run.wall_seconds)}"
    yield Figure(what, 100 * rest / run.wall_seconds, detail, "%", at_most=3)


def trivial_run(bench: Bench) -> Iterator[Figure]:
    experiment = bench.placer.write_experiment(
        {
            "data": {"simulate": {"steps": 10}},
            "model": {"plugin": "linear_gaussian"},
            "resampler": {"plugin": "systematic"},
            "filter": {"particles": 10, "batch": 1},
        }
    )
    timing = Timing([bench.placer.run(experiment).wall_seconds for _ in range(21)])
    what = "A trivial run, from start to exit"
    yield Figure(what, 1000 * timing.median, timed(timing), " ms", at_most=50)


def tutorial(bench: Bench) -> Iterator[Figure]:
    what = "EUR/HUF with the tutorial's optimal placement, over the bundled one"
    library = bench.tutorial_plugin
    if not library.exists():
        yield Figure(what, None, f"needs {library.name}; see --tutorial-plugin", at_most=5)
        return
    bundled = bench.placer.experiment(bench.problems.eur_huf)
    own = bundled | {"plugin_path": str(library.parent), "resampler": {"plugin": library.stem}}
    yield Figure(what, *ratio(*bench.time((own, 1), (bundled, 1))), at_most=5)


def multivariate(bench: Bench) -> Iterator[Figure]:
    study = ready_experiment("multivariate/linear_gaussian")
    matrices = {len(matrix): matrix for matrix in study["sweep"]["model.transition"]}

    def case(variant: str, dimension: int, count: int, batch: int) -> tuple[Table, int]:
        return NO_EXTRAS | {
            "data": {"simulate": {"steps": 20}},
            "model": study["model"] | {"transition": matrices[dimension]},
            "resampler": study["variants"][variant]["resampler"],
            "filter": {"particles": count, "batch": batch},
        }, 1

    ours, theirs = "multivariate_placement", "optimal_transport"
    for size in ((2, 100, 8), (4, 100, 8), (8, 100, 8), (2, 1000, 1)):
        what = f"`{ours}` over `{theirs}`, d = {size[0]}, N = {size[1]:,}"
        yield Figure(what, *ratio(*bench.time(case(ours, *size), case(theirs, *size))), at_most=1)
    timings = bench.time(case(ours, 2, 10_000, 1), case(ours, 2, 1000, 1))
    yield Figure(f"`{ours}` at N = 10,000, over N = 1,000, d = 2", *ratio(*timings), at_most=20)


def against_numpy(bench: Bench) -> Iterator[Figure]:
    what = f"Influenza with N = {influenza.PARTICLES:,} in NumPy, over `sir`"
    yield Figure(what, *ratio(*influenza.race(bench.placer, bench.schedule)), at_least=3)


TARGETS: dict[str, Callable[[Bench], Iterator[Figure]]] = {
    "yardstick": against_yardstick,
    "threads": threads,
    "particles": particles,
    "steps": steps,
    "memory": memory,
    "logging": logging,
    "trivial_run": trivial_run,
    "tutorial": tutorial,
    "multivariate": multivariate,
    "influenza": against_numpy,
}
NEED_ECB_FILE = ("yardstick", "threads", "memory", "logging", "tutorial")
