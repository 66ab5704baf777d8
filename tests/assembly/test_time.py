"""What a model sees of times, data.start and covariates, from files and in simulations."""

import csv
import datetime
import gzip
import io
import shutil

import h5py
import numpy as np
import openpyxl
import pytest
from conftest import BUILD, warnings_of

HEAD = f"""
plugin_path = "{BUILD / "tests" / "assembly" / "plugins"}"
model.plugin = "gauge"
resampler.plugin = "systematic"
filter = {{particles = 8, batch = 2}}
score.particles = 0
"""
FILE = HEAD + '[data]\nfile = "levels.csv"\ntime = "t"\n'
RAIN = '[data.covariates]\nfile = "rain.csv"\ntime = "t"\n'
WET = FILE.replace("[data]", "model.gain = 0.5\n[data]") + RAIN
TIMES, LEVELS = [1, 1.5, 4, 4.25], [0.5, 1.25, 3, 5]
GRID, RAINFALL = [0, 2, 3, 7], [1, 5, -1, 3]


def table(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture(autouse=True)
def files(placer):
    placer.write(table(t=TIMES, y=LEVELS), "levels.csv")
    placer.write(table(t=GRID, rain=RAINFALL), "rain.csv")


def likelihood(levels, means):
    errors = np.subtract(levels, means)
    return pytest.approx(np.sum(-(errors**2 + np.log(2 * np.pi)) / 2), abs=1e-7)


def wet_means(rain):
    return np.subtract(TIMES, TIMES[0]) + np.cumsum([0, *rain[1:]]) / 2


def refusal(placer, text, *settings, command="run"):
    words = [word for setting in settings for word in ("--set", setting)]
    message = placer(command, placer.write(text), *words, status=2).stderr
    assert not (placer.folder / "runs").exists()
    return message


def simulate(placer, *arguments):
    rows = list(csv.DictReader(io.StringIO(placer("simulate", *arguments).stdout)))
    return {name: [row[name] for row in rows] for name in rows[0]}


def numbers(cells):
    return np.array([np.nan if cell == "NA" else float(cell) for cell in cells])


@pytest.mark.parametrize("start", [-2, 0.75, 1])
def test_the_initial_state_is_at_the_start(placer, start):
    done = placer("run", placer.write(FILE + f"start = {start}"), "--quiet")
    assert done.stderr == ""
    (run,) = placer.run(FILE + f"start = {start}", {"model.clock": 0.25})
    assert run["elbo"] == likelihood(LEVELS, 1.25 * np.array(TIMES) - start)


def test_held_out_steps_keep_their_times_and_covariates(placer):
    (run,) = placer.run(WET, {"data.start": 0, "data.held_out.steps": 1})
    means = TIMES + np.cumsum(np.interp(TIMES, GRID, RAINFALL)) / 2
    assert run["elbo"] == likelihood(LEVELS[:3], means[:3])
    assert run["held_out_elbo"] == likelihood(LEVELS[3:], means[3:])


def test_covariates_are_interpolated(placer):
    (linear,) = placer.run(WET)
    assert linear["elbo"] == likelihood(LEVELS, wet_means(np.interp(TIMES, GRID, RAINFALL)))
    (constant,) = placer.run(WET + 'interpolation = "constant"')
    assert constant["elbo"] == likelihood(LEVELS, wet_means([1, 1, -1, -1]))


def test_dates_are_days(placer):
    def dates(days):
        return [datetime.datetime(2024, 2, 27) + datetime.timedelta(day) for day in days]

    placer.write(table(t=dates(TIMES), y=LEVELS), "levels.csv")
    placer.write(table(t=dates(GRID), rain=RAINFALL), "rain.csv")
    (run,) = placer.run(WET.replace(RAIN, "start = 2024-02-27\n" + RAIN))
    rain = np.cumsum(np.interp(TIMES, GRID, RAINFALL))
    assert run["elbo"] == likelihood(LEVELS, TIMES + rain / 2)


@pytest.mark.parametrize("kind", ["npy", "npz", "h5", "xlsx", "csv.gz"])
def test_covariates_come_in_every_format(placer, kind):
    path = placer.folder / f"rain.{kind}"
    records = np.array(list(zip(GRID, RAINFALL, strict=True)), [("t", "f8"), ("rain", "f4")])
    if kind == "npy":
        np.save(path, records)
    elif kind == "npz":
        np.savez(path, records)
    elif kind == "h5":
        with h5py.File(path, "w") as file:
            file["weather/t"], file["weather/rain"] = GRID, RAINFALL
            file["weather/height"], file["weather/wind"] = 12.5, GRID
    elif kind == "xlsx":
        book = openpyxl.Workbook()
        for row in [("t", "rain"), *records.tolist()]:
            book.active.append(row)
        book.save(path)
    else:
        path.write_bytes(gzip.compress((placer.folder / "rain.csv").read_bytes()))
    keys = 'dataset = "weather"' if kind == "h5" else ""
    (run,) = placer.run(WET.replace("rain.csv", path.name) + keys)
    assert run["elbo"] == likelihood(LEVELS, wet_means(np.interp(TIMES, GRID, RAINFALL)))


@pytest.mark.parametrize(
    ("setting", "phrases"),
    [
        ("data.covariates={}", ["needs the covariate 'rain'", "add [data.covariates]"]),
        ("data.covariates.file=other.csv", ["other.csv", "the nearest name is 'rains'"]),
        ("data.covariates.file=none.csv", ["none.csv", "Check data.covariates.file"]),
        ("data.covariates.time={}", ["'data.covariates.time' is missing"]),
        ("data.covariates.interpolation=cubic", ['"linear", "constant"']),
        ("data.covariates.step=1", ["unknown key 'data.covariates.step'"]),
        ("data.covariates.to=3", ["line 12", "from 1 to 4.25", "only from 0 to 3", "data.to"]),
        ("data.start=-1", ["rain.csv", "from -1 to 4.25", "only from 0 to 7", "data.start"]),
        ("data.time={}", ["'data.time' is missing", "[data.covariates]"]),
        ("inference.horizon=3", ["ends at 7.5", "lower inference.horizon to 2"]),
    ],
)
def test_faults_of_covariates_stop_the_run_before_it_starts(placer, setting, phrases):
    placer.write(table(t=GRID, wind=GRID, rains=RAINFALL), "other.csv")
    message = refusal(placer, WET, setting)
    for phrase in phrases:
        assert phrase in message


def test_the_hint_serves_both_files(placer):
    (placer.folder / "rain.csv").unlink()
    assert "no such file. Fetch it." in refusal(placer, WET, "data.hint=Fetch it.")


def test_a_forecast_that_lacks_a_covariate_costs_no_training(placer):
    fit = {"model.learn": ["rate"], "optimizer.plugin": "adam", "optimizer.epochs": 3}
    (plain,) = placer.run(WET, fit | {"model.lead": 2})
    (run,) = placer.run(WET, fit | {"model.lead": 2, "inference.horizon": 2})
    assert run["parameters"] == plain["parameters"]
    assert "no forecast" in run["message"] and "covers only 0 to 7" in run["message"]
    placer("report", run["file"], "-o", "report.html")


def test_covariates_identify_the_data(placer):
    path = placer.write(WET)
    (first,) = placer.json("run", path)
    shutil.move(placer.folder / "rain.csv", placer.folder / "moved.csv")
    (again,) = placer.json("run", first["file"], "--out", "again")
    assert again["elbo"] == first["elbo"]
    moved = ("--resume", "--set", "data.covariates.file=moved.csv")
    placer("run", path, *moved)
    placer.write(table(t=GRID, rain=[1, 5, -1, 4]), "moved.csv")
    assert "the data differ" in placer("run", path, *moved, status=2).stderr


def test_uneven_times_warn_only_a_model_that_ignores_them(placer):
    for settings, warns in [
        ({}, False),
        ({"model.rate": 0}, True),
        ({"model.rate": 0, "model.clock": 1}, False),
        ({"model.rate": 0, "model.learn": ["rate"]}, False),
        ({"model.plugin": "linear_gaussian"}, True),
        ({"data.time": {}}, True),
    ]:
        (run,) = placer.run(FILE, settings)
        assert ("data_uneven_times" in warnings_of(run)) == warns, settings
    assert "uneven" in placer("run", placer.write(FILE), "--set", "model.rate=0").stderr


def test_a_model_that_reads_the_time_is_told_of_an_unused_column(placer):
    untimed = FILE.replace('time = "t"', "")
    placer.write(table(t=[0, 0.5, 1, 1.5], y=LEVELS), "levels.csv")
    assert 'data.time = "t"' in warnings_of(placer.run(untimed)[0])["data_unused_time"]
    assert "data_unused_time" not in warnings_of(placer.run(untimed, {"model.rate": 0})[0])
    assert "data_unused_time" not in warnings_of(placer.run(untimed, {"data.step": "rows"})[0])
    placer.write(table(t=[1, 2, 3, 4], y=LEVELS), "levels.csv")
    assert "data_unused_time" not in warnings_of(placer.run(untimed)[0])


@pytest.mark.parametrize(
    ("arguments", "times"),
    [
        ("--steps 4", "0 1 2 3"),
        ("--steps 4 --step 0.1", "0 0.1 0.2 0.3"),
        ("--steps 2 --start -1.5", "-1.5 -0.5 0.5"),
        ("--steps 2 --start 1891 --step 3months", "1891 1891.25 1891.5"),
        ("--times 1,1.5,4", "1 1.5 4"),
        ("--times 1,1.5,4 --steps 2 --start 0", "0 1 1.5"),
        ("--times 1,1.5 --start 1", "1 1.5"),
        ("--steps 2 --step 7days", "1970-01-01 1970-01-08"),
        ("--steps 2 --start 2024-02-28 --step 0.5", "2024-02-28 2024-02-28T12:00:00 2024-02-29"),
        ("--steps 2 --start 2024-01-31 --step 1month", "2024-01-31 2024-02-29 2024-03-31"),
        ("--times 2024-01-01,2024-03-01", "2024-01-01 2024-03-01"),
    ],
)
def test_simulated_data_carry_their_times(placer, arguments, times):
    drawn = simulate(placer, placer.write(HEAD), *arguments.split())
    assert drawn["t"] == times.split()
    if times[4] == "-":
        days = np.array(drawn["t"], "M8[s]").astype(float) / 86400
    else:
        days = numbers(drawn["t"])
    assert numbers(drawn["x"]) == pytest.approx(days - days[0], abs=1e-8)
    has_start = "--start" in arguments and "--start 1 " not in arguments + " "
    assert [cell == "NA" for cell in drawn["y"]] == [has_start] + [False] * (len(days) - 1)


def test_a_simulation_reads_back_as_the_same_run(placer):
    keys = "model.gain = 0.5\nmodel.clock = 0.1\n[data]\nstep = 0.5\nstart = 1\n{}\n" + RAIN
    simulated = HEAD + keys.format("simulate.steps = [5, 3]")
    placer("simulate", placer.write(simulated), "-o", "drawn.csv")
    read = HEAD + keys.format('file = "drawn.csv"\ntime = "t"\ncolumns = "y"\nseries = "series"')
    assert placer.run(read)[0]["elbo"] == placer.run(simulated)[0]["elbo"]
    assert "only from 0 to 7" in refusal(placer, simulated, "data.simulate.steps=13")


def test_the_start_takes_the_first_controls(placer):
    settings = ["transition=1", "transition_cov=0", "control=2", "data.simulate.controls=[1,3]"]
    words = [word for setting in settings for word in ("--set", setting)]
    drawn = simulate(placer, "linear_gaussian", "--steps", 2, "--start", 0, *words)
    assert drawn["u"] == ["1", "1", "3"]
    assert np.diff(numbers(drawn["x"])) == pytest.approx([2, 6])


def test_random_gaps_are_exponential(placer):
    count, mean = 100_000, 0.5
    flag = ("--set", "data.simulate.random_times=true")
    drawn = simulate(placer, "linear_gaussian", "--steps", count + 1, "--step", mean, *flag)
    ranks = np.sort(1 - np.exp(-np.diff(numbers(drawn["t"])) / mean))
    # Kolmogorov and Smirnov's bound at the level 0.001.
    assert np.max(np.abs(ranks - (np.arange(count) + 0.5) / count)) < 1.95 / np.sqrt(count)


def test_a_setting_of_the_model_keeps_its_name(placer):
    text = HEAD + "[data.simulate]\nsteps = 3\nrandom_times = 2.5"
    assert simulate(placer, placer.write(text))["t"] == ["0", "1", "2"]


@pytest.mark.parametrize(
    ("keys", "phrase"),
    [
        ("simulate.times = [1, 3, 2]", "2 follows 3"),
        ("simulate.times = [1, nan]", "finite"),
        ("simulate.times = []", "at least one"),
        ("simulate.times = [1, 2024-01-01]", "not both"),
        ("simulate = {times = [1, 2], steps = 3}", "lists only 2"),
        ("simulate.times = [1, 2]\nstep = 1", "cannot both"),
        ("simulate.times = [1, 2]\nstart = 1.5", "after the first"),
        ("simulate.times = [1, 2]\nstart = 2024-01-01", "expected a number"),
        ('simulate.steps = 2\nstart = "01/02/2024"', "such as 2024-01-31"),
        ('simulate.steps = 2\nstart = 3\nstep = "1 day"', "neither a date nor a year"),
        ("simulate.steps = 2\nstart = 1e20", "precision"),
        ('simulate.steps = 9\nstep = "5000 years"', "largest date"),
        ("simulate = {steps = 2, step = 1}", "there is a 'step' in [data]"),
    ],
)
def test_bad_times_of_a_simulation_are_refused(placer, keys, phrase):
    message = refusal(placer, HEAD + "[data]\n" + keys, command="simulate")
    assert phrase in message and "experiment.toml, line" in message
