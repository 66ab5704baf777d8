"""The checks on moved clouds and in a filter tell a slip of the pen from an honest bias."""

import json
import re
import shutil
import subprocess

import pytest
from conftest import BUILD

FOLDERS = [BUILD / "tests" / "checking" / folder for folder in ("specimens", "concrete")]
CHECKS = "shifted_clouds,scaled_clouds,every_particle,coordinates,kalman"


def check(placer, case, *arguments, status=0):
    """By check. A case is a plugin's name, and then its settings and options."""
    name, *words = case.split()
    for word in words:
        arguments += (word,) if word.startswith("--") else ("--set", word)
    for folder in FOLDERS:
        arguments += ("--plugin-path", folder)
    (report,) = json.loads(placer("check", name, "--json", *arguments, status=status).stdout)
    return {result["name"]: result for result in report["checks"]}


def test_concrete_passes(placer):
    results = check(placer, "concrete")
    assert {results[name]["status"] for name in CHECKS.split(",")} == {"passed"}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_particle_left_at_the_origin_is_found(placer, seed):
    results = check(placer, f"concrete_off_by_one --seed={seed} --only=shifted_clouds", status=1)
    assert "left at the origin: new_positions[0] is 0" in results["shifted_clouds"]["detail"]
    assert "particles = 1" in results["shifted_clouds"]["input"].splitlines()


@pytest.mark.parametrize("options", ["--seed=1", "--seed=2", "--dimension=3", "temperature=0.5"])
def test_old_weights_are_found(placer, options):
    results = check(placer, f"concrete_keeps_weights {options} --only=kalman", status=1)
    assert "keeps the old weights" in results["kalman"]["detail"]
    assert "equally_weighted" in results["kalman"]["detail"]


def test_slight_pull_to_the_origin_shows_in_the_mean(placer):
    case = "moving fault=leaks_to_origin --dimension=1 --only=shifted_clouds"
    assert "the new mean" in check(placer, case, status=1)["shifted_clouds"]["detail"]


@pytest.mark.parametrize(
    "case",
    [
        *(f"moving form={form}" for form in ("metropolis", "by_distance", "adaptive", "idle")),
        "moving form=transport --dimension=1",
        "diffusion steps=1 stochastic=true",
        "kernel_mixture bandwidth=[0.01,3] --dimension=2",
        "multivariate_placement --dimension=12",
        "optimal_transport epsilon=5",
        "soft alpha=0 draw=multinomial",
        "systematic --dimension=40",
    ],
)
def test_honest_method_passes(placer, case):
    assert check(placer, case, "--only", CHECKS)["kalman"]["status"] == "passed"


@pytest.mark.parametrize(
    ("case", "name", "words"),
    [
        ("optimal_placement", "scaled_clouds", "depends on the state's units"),
        ("kernel_mixture", "scaled_clouds", "depends on the state's units"),
        ("optimal_placement tail_scale=10", "kalman", "not on a state 100 times as wide"),
        ("moving form=fixed_kernel", "kalman", "not on a state 100 times as wide"),
        ("concrete temperature=2 --dimension=1", "kalman", "settings at their defaults"),
        ("optimal_transport --dimension=25", "kalman", "not with epsilon times 0.1"),
        ("none", "kalman", "lets the weights degenerate"),
    ],
)
def test_pass_with_a_remark(placer, case, name, words):
    assert words in check(placer, case, "--only", name)[name]["detail"]


@pytest.mark.parametrize("case", ["systematic", "optimal_placement tail_scale=auto"])
def test_sound_method_gets_no_remark(placer, case):
    results = check(placer, case, "--only", "scaled_clouds,kalman")
    assert "units" not in results["scaled_clouds"]["detail"]
    assert "(" not in results["kalman"]["detail"]


def test_only_a_claim_of_no_bias_is_held_to_the_last_percent(placer):
    fault = "moving fault=drops_small_weights --only=kalman --dimension=1"
    check(placer, f"{fault} form=copies")
    assert "unbiased" in check(placer, f"{fault} form=unbiased", status=1)["kalman"]["detail"]


@pytest.mark.parametrize(
    ("case", "dimensions"),
    [("systematic", ["1", "2"]), ("malik_pitt", ["1"]), ("systematic --dimension=4", ["4"])],
)
def test_filter_runs_in_the_dimensions_that_are_accepted(placer, case, dimensions):
    detail = check(placer, case, "--only", "kalman")["kalman"]["detail"]
    assert re.findall(r"in dimension (\d+)", detail) == dimensions


def test_filter_needs_no_bundled_plugin(placer, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "lib" / "placer").mkdir(parents=True)
    for library in (placer.build / "lib" / "placer").glob("*.so"):
        shutil.copy(library, tmp_path / "lib" / "placer")
    command = shutil.copy(placer.command, tmp_path / "bin")
    listing = subprocess.run([command, "plugins"], capture_output=True, text=True, check=False)
    assert "linear_gaussian" not in listing.stdout
    words = [command, "check", FOLDERS[0] / "copying.so", "--only", "kalman", "--json"]
    (report,) = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    assert report["checks"][-1] == check(placer, "copying --only=kalman")["kalman"]
