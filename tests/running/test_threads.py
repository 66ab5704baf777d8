"""How many threads a run takes, and those of BLAS."""

import json
import shutil
import subprocess

import pytest
from small_study import FIT, control_group, mocked, threads_of

NEURAL = """
data.simulate = {plugin = "linear_gaussian", steps = 4}
model = {plugin = "neural", hidden = 128, layers = 2, learn = "all"}
proposal = {plugin = "neural", hidden = 128, layers = 2}
resampler.plugin = "systematic"
filter = {particles = 200, batch = 2}
score.particles = 0
"""


@pytest.mark.parametrize(
    ("cores", "quota", "arguments", "threads"),
    [
        ("2-6", "max", [], 5),
        ("2-6", "300000", [], 3),
        ("2-3", "300000", [], 2),
        ("2-6", "20000", [], 1),
        ("2-6", "20000", ["--threads", 4], 4),
    ],
)
def test_threads_follow_the_mask_and_the_quota(placer, cores, quota, arguments, threads):
    machine = mocked(placer, CORES=cores, ROOT=control_group(placer, quota))
    placer("run", placer.write(FIT), *arguments, env=machine)
    assert threads_of(placer) == [threads]


def test_the_memory_of_a_group_above_is_a_limit(placer):
    root = control_group(placer, "max")
    (root / "sys/fs/cgroup/job/memory.max").write_text(f"{100 << 20}\n")
    large = ("--set", "filter.particles=10000000")
    done = placer("run", placer.write(FIT), *large, env=mocked(placer, ROOT=root), status=2)
    assert "its control group allows 100 MiB" in done.stderr


def call_library(placer, experiment, threads, *plugin_path):
    program = placer.build / "tests" / "running" / "test_blas_caller"
    command = [program, placer.write(experiment), str(threads), *plugin_path]
    done = subprocess.run(command, cwd=placer.folder, capture_output=True, text=True, check=False)
    if done.returncode == 77:
        pytest.skip("the BLAS is not OpenBLAS")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) | {"errors": done.stderr}


def test_the_library_gives_its_caller_the_blas_threads_back(placer):
    called = call_library(placer, NEURAL, 3)
    assert (called["during"], called["after"]) == (1, 3)
    (command,) = placer.run(NEURAL)
    assert (called["run"]["elbo"], called["run"]["gradient"]) == (
        command["elbo"],
        command["gradient"],
    )
    refused = call_library(placer, NEURAL + "inference.horizon = 1000000000000\n", 3)
    assert (refused["run"], refused["after"]) == (None, 3)


def test_the_library_takes_a_plugin_in_place_of_a_bundled_one(placer):
    own = shutil.copy(placer.build / "lib/placer/plugins/optimizers/adam.so", placer.folder)
    called = call_library(placer, FIT, 2, placer.folder)
    assert called["errors"].count("takes the place of the bundled one") == 1
    assert own.encode() in (placer.folder / called["run"]["file"]).read_bytes()
