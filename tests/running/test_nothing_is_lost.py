"""Signals, kills, a full disk, plugins that fail, and --resume."""

import fcntl
import json
import os
import resource
import signal
import subprocess
import sys

import h5py
import pytest
from small_study import BRITTLE, FIT, KILL_RUNS, SWEEP, folder_content, run_content


def run_brittle(placer, fault, *arguments, status):
    plugins = placer.build / "tests" / "running" / "plugins"
    environment = {**os.environ, "BRITTLE_FAULT": fault, "PLACER_PLUGIN_PATH": str(plugins)}
    done = placer("run", "experiment.toml", "--json", *arguments, status=status, env=environment)
    return json.loads(done.stdout)


def assert_same_folders(placer, first, second):
    assert folder_content(placer.folder / first) == folder_content(placer.folder / second)


def test_kills_at_random_moments(placer):
    command = [sys.executable, KILL_RUNS, "--kills", "4", "--placer", placer.command]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout.startswith("4 kills"), done.stderr


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_stops_the_whole_study(placer, request_to_stop):
    path = placer.write(FIT + "sweep.seed = [1, 2]\n")
    command = [placer.command, "run", path, "--set", "optimizer.epochs=1000000", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=placer.folder, text=True, **pipes) as process:
        assert "epoch 1/" in process.stderr.readline()
        process.send_signal(request_to_stop)
        first, second = json.loads(process.communicate()[0])
    assert (process.returncode, first["status"], second["file"]) == (1, "stopped", None)
    epochs = f"optimizer.epochs={first['epochs'] + 3}"
    assert first["epochs"] >= 1
    placer("run", path, "--set", epochs, "--resume")
    placer("run", path, "--set", epochs, "--out", "straight")
    assert_same_folders(placer, "runs", "straight")


@pytest.mark.parametrize(
    ("fault", "epochs", "message"),
    [
        ("crash", 4, "the optimizer 'brittle' crashed"),
        ("exit", 4, "called exit(0)"),
        ("throw", 5, "optimizer 'brittle' failed in step: out of ideas"),
        ("terminate", 6, "stopped on request"),
        ("hang", 4, "stopped on request"),
    ],
)
def test_a_run_goes_on_after_its_plugin_failed(placer, fault, epochs, message):
    placer.write(BRITTLE + "output.exact_every = 0\n")
    (run,) = run_brittle(placer, fault, status=1)
    assert message in run["message"]
    with h5py.File(placer.folder / run["file"]) as file:
        assert file.attrs["message"].decode() == run["message"]
        assert len(file["training/elbo"]) == epochs
    run_brittle(placer, "", "--resume", status=0)
    run_brittle(placer, "print", "--out", "straight", status=0)
    assert_same_folders(placer, "runs", "straight")


def test_a_crash_does_not_stop_the_other_runs(placer):
    placer.write(BRITTLE + 'sweep."optimizer.plugin" = ["adam", "brittle", "sgd"]\n')
    runs = run_brittle(placer, "crash", status=1)
    assert [run["status"] for run in runs] == ["finished", "failed", "finished"]
    files = [placer.folder / run["file"] for run in runs]
    before = [file.read_bytes() for file in files]
    run_brittle(placer, "", "--resume", status=0)
    assert [file.read_bytes() == old for file, old in zip(files, before)] == [True, False, True]


@pytest.mark.parametrize("fault", ["nan", "leap"])
def test_a_run_that_diverges_keeps_its_last_good_parameters(placer, fault):
    placer.write(BRITTLE)
    (run,) = run_brittle(placer, fault, status=1)
    (good,) = run_brittle(placer, "", "--set", "optimizer.epochs=5", status=0)
    assert run["status"] == "failed"
    assert run["parameters"] == good["parameters"]


def test_a_full_disk_leaves_the_last_checkpoint(placer):
    path = placer.write(FIT.replace("epochs = 8", "epochs = 300, checkpoint_epochs = 20"))
    (straight,) = placer.json("run", path, "--out", "straight")
    room = (placer.folder / straight["file"]).stat().st_size // 2

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    assert (
        "cannot write runs/experiment.h5"
        in placer("run", path, status=1, preexec_fn=fill_disk).stderr
    )
    assert (
        0 < len(folder_content(placer.folder / "runs")["experiment.h5"]["training/elbo"]) < 8 * 300
    )
    placer("run", path, "--resume")
    assert_same_folders(placer, "runs", "straight")


@pytest.mark.parametrize("optimizer", ["adam", "lbfgs"])
def test_more_epochs_equal_one_longer_run(placer, optimizer):
    path = placer.write(SWEEP.replace("adam", optimizer))
    placer("run", path, "--set", "optimizer.epochs=3")
    placer("run", path, "--resume", "--threads", 1)
    placer("run", path, "--out", "straight")
    assert_same_folders(placer, "runs", "straight")


def test_a_run_file_is_resumed_where_it_lies(placer):
    (short,) = placer.run(FIT, {"optimizer.epochs": 3})
    (straight,) = placer.run(FIT)
    placer("run", short["file"], "--resume", "--set", "optimizer.epochs=8")
    assert run_content(placer.folder / short["file"]) == run_content(
        placer.folder / straight["file"]
    )


def test_a_changed_experiment_is_refused_with_the_difference(placer):
    placer.write("y\n0.3\n-0.2\n1.1\n", "y.csv")
    path = placer.write('data = {file = "y.csv", columns = ["y"]}\n' + FIT[FIT.index("model") :])
    file = placer.folder / placer.json("run", path)[0]["file"]
    before = file.read_bytes()

    def refusal(*arguments):
        return placer("run", path, "--resume", *arguments, status=2).stderr

    assert "filter.particles was 20, and is now 30" in refusal("--set", "filter.particles=30")
    assert "is now 2, but 8 are done" in refusal("--set", "optimizer.epochs=2")
    placer.write("y\n0.3\n-0.2\n1.2\n", "y.csv")
    assert "the data differ" in refusal()
    assert file.read_bytes() == before
    file.write_bytes(before[:5000])
    assert "damaged" in refusal()


def test_a_file_that_another_process_is_writing_is_left_alone(placer):
    file = placer.folder / placer.json("run", placer.write(FIT))[0]["file"]
    before = file.read_bytes()
    with (file.parent / ".experiment.h5.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        done = placer("run", "experiment.toml", "--overwrite", status=1)
    assert "another process is writing" in done.stderr
    assert file.read_bytes() == before
