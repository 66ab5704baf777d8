"""Resamplers that wrap another one's draw, which was compiled against release 1."""

import json
import subprocess

import h5py
import pytest
from gradients import flat

WRAPPERS = ["stop_gradient", "soft", "mop", "kernel_mixture"]
CLOUD = ("--particles", "3,0,1,7,4", "--weights", ".25,.1,.3,0,.35")
EXPERIMENT = """
data.simulate.steps = 12
model = {plugin = "linear_gaussian", transition = [[0.5, 0.1], [0, 0.7]], learn = "all"}
filter = {particles = 21, batch = 11}
resampler.plugin = "stop_gradient"
"""


@pytest.fixture
def outside(placer):
    """`plain_c` is systematic at the offset 1/2, and `random_c` at a uniform one."""
    return ("--plugin-path", placer.build / "tests/loading/fixtures/version_1")


def run(placer, outside, wrapper, draw, **more):
    settings = {"resampler.plugin": wrapper, "resampler.draw": draw} | more
    return placer.run(EXPERIMENT, settings, *outside)[0]


@pytest.mark.parametrize("threshold", [1, 0.6])  # below 1, some filters of a block sit a step out
@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_an_outside_draw_gives_what_the_equal_built_in_one_does(
    placer, outside, wrapper, threshold
):
    more = {"filter.ess_threshold": threshold, "resampler.learn": "all"}
    built_in, wrapped, other = (
        run(placer, outside, wrapper, draw, **more)
        for draw in ("systematic", "random_c", "plain_c")
    )
    assert wrapped["elbo"] == pytest.approx(built_in["elbo"], rel=1e-12)
    assert flat(wrapped["gradient"]) == pytest.approx(flat(built_in["gradient"]), rel=1e-9)
    assert flat(other["gradient"]) != pytest.approx(flat(built_in["gradient"]), rel=1e-3)


@pytest.mark.parametrize("wrapper", ["stop_gradient", "mop"])
def test_the_wrapper_copies_the_ancestors_that_the_draw_names(placer, outside, wrapper):
    cloud = placer.json("resample", wrapper, *CLOUD, "--set", "draw=plain_c", *outside)
    assert cloud["particles"] == [3, 0, 1, 4, 4]


def test_a_bundled_resampler_can_be_the_draw(placer):
    def resample(draw):
        return placer.json("resample", "soft", *CLOUD, "--set", f"draw={draw}")

    assert resample("mop") == resample("systematic")


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_the_pair_passes_the_checks(placer, outside, wrapper):
    (report,) = placer.json("check", wrapper, "--set", "draw=random_c", "--dimension", 2, *outside)
    assert report["passed"]


def test_the_checks_find_that_a_draw_without_chance_has_no_score(placer, outside):
    done = placer("check", "stop_gradient", "--set", "draw=plain_c", "--json", *outside, status=1)
    checks = json.loads(done.stdout)[0]["checks"]
    assert [check["name"] for check in checks if check["status"] == "failed"] == ["gradient"]


@pytest.mark.parametrize(("draw", "unbiased"), [("random_c", True), ("plain_c", False)])
@pytest.mark.parametrize("wrapper", ["stop_gradient", "soft", "mop"])
def test_a_wrapper_is_unbiased_only_if_its_draw_is(placer, outside, wrapper, draw, unbiased):
    arguments = ("--set", f"draw={draw}", "--only", "offspring", *outside)
    (report,) = placer.json("check", wrapper, *arguments)
    assert report["checks"][-1]["status"] == ("passed" if unbiased else "skipped")


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        ("malik_pitt", ["state dimension 1 only"]),
        ("diffusion", ["does not name ancestors", "such as systematic"]),
        ("none", ["unequal weights", "such as systematic"]),
        ("plain_d", ["no resampler named 'plain_d'", "the nearest name is 'plain_c'"]),
        ("sistematic", ["the nearest name is 'systematic'"]),
    ],
)
def test_a_draw_that_does_not_fit_is_refused_at_its_line(placer, outside, draw, words):
    path = placer.write(f'{EXPERIMENT}resampler.draw = "{draw}"\n')
    setting = ("stop_gradient", "--set", f"draw={draw}", *outside)
    errors = [
        placer(*arguments, status=2).stderr
        for arguments in (
            ("run", path, *outside),
            ("resample", *setting, "--particles", "0,1;2,3"),
            ("check", *setting, "--dimension", 2),
        )
    ]
    assert "experiment.toml, line 6" in errors[0]
    for error in errors:
        assert all(word in error for word in words), error


def test_the_run_file_records_the_draw(placer, outside):
    result = run(placer, outside, "mop", "plain_c")
    assert result["plugins"]["resampler.draw"] == "plain_c"
    (file,) = (placer.folder / "runs-1").rglob("*.h5")
    with h5py.File(file) as stored:
        facts = {key: text.decode() for key, text in stored["plugins/resampler.draw"].attrs.items()}
    printed = subprocess.check_output(["cksum", outside[1] / "plain_c.so"], text=True)
    assert facts["version"] == "1"
    assert printed.startswith(facts["checksum"] + " ")
    (again,) = placer.json("run", file, "--out", "again", *outside)
    assert again["gradient"] == result["gradient"]


def test_methods_are_named_by_their_draws(placer, outside):
    placer.run(EXPERIMENT + 'sweep."resampler.draw" = ["systematic", "plain_c"]', None, *outside)
    table = placer("compare", "runs-1").stdout
    assert "draw=plain_c" in table
    assert "version=" not in table
