"""`placer compare` and the report do not flatter a method."""

import csv
import io
import math
import shutil
import statistics
import subprocess

import h5py
import numpy as np
import pytest

FORMATS = ([], ["--latex"], ["--markdown"])


def data_set(placer, *arguments):
    (data,) = placer.json("compare", *(arguments or ["runs-1"]))["data_sets"]
    return data | {"methods": {method["name"]: method for method in data["methods"]}}


def report(placer):
    placer("report", "runs-1", "-o", "report.html")
    return (placer.folder / "report.html").read_text(encoding="utf-8")


def test_every_table_shows_the_budgets_that_differ(placer):
    placer.run(placer.case("unequal_particles"))
    ours = data_set(placer)["methods"]["ours"]
    assert ours["budget"] == {"filter.particles": 400}
    assert "unequal_budget" in ours["differences"]["elbo"]["caveats"]
    for options in FORMATS:
        rows = [row for row in placer("compare", "runs-1", *options).stdout.splitlines()]
        rows = [row for row in rows if row.lstrip("| ").startswith("ours")]
        assert len(rows) >= 2
        assert all("400" in row for row in rows)
        assert any("400 vs 20" in row and "better (unequal budget)" in row for row in rows)
    rows = csv.DictReader(io.StringIO(placer("compare", "runs-1", "--csv").stdout))
    assert [row["budget.filter.particles"] for row in rows] == ["20", "400"]
    assert "400 vs 20" in report(placer)


def test_survivors_win_no_verdict(placer):
    placer("run", placer.case("diverged_seeds"), "--out", "runs-1", status=1)
    bold = data_set(placer)["methods"]["bold"]
    failed = sum(run["status"] == "failed" for run in bold["runs"])
    assert failed > 0
    assert bold["metrics"]["elbo"]["runs"] == 12 - failed
    assert bold["differences"]["score"]["verdict"].startswith(f"no verdict: {failed} of 12 failed")
    for options in FORMATS:
        table = placer("compare", "runs-1", *options).stdout
        assert f"(n={12 - failed})" in table
        assert "better" not in table
    careful = data_set(placer, "runs-1", "--baseline", "bold")["methods"]["careful"]
    assert "the baseline's" in careful["differences"]["score"]["verdict"]


def test_a_seed_without_a_file_is_counted(placer):
    runs = placer.run(placer.case("unequal_particles"))
    (placer.folder / runs[-1]["file"]).unlink()
    ours = data_set(placer)["methods"]["ours"]
    assert ours["missing_seeds"] == [5]
    assert ours["differences"]["elbo"]["verdict"] == "better, but 1 of 5 missing"


def test_early_stopping_does_not_select_on_the_reported_numbers(placer):
    placer.run(placer.case("early_stopping"), {"sweep.seed": list(range(1, 31))})
    data = data_set(placer)
    differences = data["methods"]["patience=15"]["differences"]
    exact, estimate = differences["held_out_score"], differences["held_out_elbo"]
    assert exact["mean"] == pytest.approx(0.004, abs=0.003)
    assert abs(estimate["mean"] - exact["mean"]) < 3 * estimate["se"] < 0.54
    assert "validation" in estimate["caveats"]
    assert any("[data.test]" in note for note in data["notes"])


def test_files_that_were_selected_on_their_own_noise_get_no_verdict(placer):
    for run in placer.run(placer.case("early_stopping"), {"sweep.seed": [1, 2, 3]}):
        with h5py.File(placer.folder / run["file"], "r+") as file:
            del file["result"].attrs["judged"]  # as release 1 wrote it
    differences = data_set(placer)["methods"]["patience=15"]["differences"]
    assert differences["held_out_elbo"]["verdict"] == "no verdict: picked on these random numbers"


def test_the_test_part_has_its_own_columns(placer):
    settings = {"sweep.seed": [1, 2, 3], "data.test.steps": 40, "optimizer.epochs": 20}
    runs = placer.run(placer.case("early_stopping"), settings)
    method = data_set(placer)["methods"]["patience=15"]
    expected = statistics.fmean(run["test_elbo"] for run in runs if "=15" in run["file"])
    assert method["metrics"]["test_elbo"]["mean"] == pytest.approx(expected)
    assert "validation" not in method["differences"]["test_score"]["caveats"]


def test_the_interval_of_the_gradient_bias_covers_on_real_runs(placer):
    settings = {"sweep.seed": list(range(600)), "variants.b": {}}
    runs = placer.run(placer.case("bias_interval"), settings, "--in-process")
    errors = np.array(
        [
            [run["gradient"][key] - run["exact_gradient"][key] for key in run["gradient"]]
            for run in runs
        ]
    )
    truth = np.linalg.norm(errors.mean(axis=0))
    covered = []
    for size in (3, 5, 10, 20):
        for first in range(0, len(runs), size):
            files = [run["file"] for run in runs[first : first + size]]
            (method,) = data_set(placer, *files)["methods"].values()
            bias = method["metrics"]["gradient_bias"]
            covered.append(bias["low"] <= truth <= bias["high"])
    assert np.mean(covered) > 0.95 - 3 * math.sqrt(0.95 * 0.05 / len(covered))


def test_spreads_over_seeds_are_not_shown_as_standard_errors(placer):
    placer.run(placer.case("diverged_seeds"), {"variants.bold": {}, "sweep.seed": [1, 2, 3, 4]})
    (method,) = data_set(placer)["methods"].values()
    assert "not the standard error" in method["parameters"]["model.transition"]["spread"]
    table = placer("compare", "runs-1").stdout.partition("Learned parameters")[2].split("\n\n")[0]
    assert "(range over seeds)" in table
    assert "±" not in table


def test_an_rmse_comes_with_its_median_and_its_worst(placer):
    runs = placer.run(placer.case("unequal_particles"), {"variants.ours": {}})
    errors = [run["filtering_rmse"] for run in runs]
    (method,) = data_set(placer)["methods"].values()
    rmse = method["metrics"]["filtering_rmse"]
    assert (rmse["median"], rmse["worst"]) == (statistics.median(errors), max(errors))
    assert f"{max(errors):.3f}" in placer("compare", "runs-1").stdout


def test_the_bias_of_the_score_is_told_where_it_could_decide(placer):
    bearings = placer.root / "experiments" / "bearings_only.toml"
    settings = {"optimizer": {}, "filter.particles": 20, "filter.batch": 2, "sweep.seed": [1, 2, 3]}
    settings |= {"data.simulate.seed": 1, "resampler.plugin": "systematic"}
    placer.run(
        bearings, settings | {'sweep."model.observation_sd"': [0.01, 0.012], "score.particles": 100}
    )
    assert any("own bias could decide" in note for note in data_set(placer)["notes"])
    mild = "data.simulate = {steps = 30, seed = 1, phi = 0.9}\n"
    mild += 'model.plugin = "poisson_autoregression"\n'
    placer.run(mild, settings | {'sweep."model.phi"': [0.5, 0.9]})
    assert not any("own bias" in note for note in data_set(placer, "runs-2")["notes"])


def test_the_warnings_of_runs_reach_every_format(placer):
    placer.run(placer.case("unchanged_prices"), {'sweep."resampler.tail_scale"': ["auto", 0.001]})
    methods = data_set(placer)["methods"].values()
    assert [[finding["kind"] for finding in method["findings"]] for method in methods] == [
        ["runaway"],
        [],
    ]
    for options in (*FORMATS, ["--csv"]):
        assert "the cloud ran away" in placer("compare", "runs-1", *options).stdout
    assert "the cloud ran away" in report(placer)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("preamble", ["", r"\usepackage[T1]{fontenc}\usepackage{booktabs}"])
def test_latex_compiles_with_any_names(placer, preamble):
    names = ["MOP-α", "ε-OT ≤ 10⁻³", "Törő & Bécsi_50%", "[a]{b}#$^~\\", "粒子 🙂", "*x̂ ±Δ", "Łąka"]
    variants = "".join(
        f"variants.'{name}'.filter.particles = {20 + i}\n" for i, name in enumerate(names)
    )
    experiment = placer.case("diverged_seeds").read_text().partition("[sweep]")[0]
    placer.run(
        "sweep.seed = [1, 2]\n" + variants + experiment + "[optimizer]\nplugin = 'adam'\nepochs = 2"
    )
    tables = placer("compare", "runs-1", "--latex", "--metrics", "all").stdout
    assert r"MOP-$\alpha$" in tables
    document = (
        rf"\documentclass{{article}}{preamble}\begin{{document}}"
        + f"\n{tables}"
        + r"\end{document}"
    )
    placer.write(document, "tables.tex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "tables.tex"]
    done = subprocess.run(
        command, cwd=placer.folder, capture_output=True, errors="replace", check=False
    )
    assert done.returncode == 0, done.stdout
    assert "Missing character" not in (placer.folder / "tables.log").read_text(errors="replace")
