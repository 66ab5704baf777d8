"""What the tests of this folder share."""

import os
import runpy
from pathlib import Path

import h5py

KILL_RUNS = Path(__file__).resolve().parents[2] / "tools" / "kill_runs.py"
run_content = runpy.run_path(str(KILL_RUNS))["run_content"]

FIT = """
data.simulate.steps = [25, 10, 15]
data.held_out.steps = 3
model = {plugin = "linear_gaussian", transition = 0.7, learn = ["transition", "observation_cov"]}
resampler.plugin = "optimal_placement"
filter = {particles = 20, batch = 21}
optimizer = {plugin = "adam", epochs = 8}
"""
SWEEP = (
    FIT + 'sweep."resampler.plugin" = ["multinomial", "optimal_placement"]\nsweep.seed = [1, 2]\n'
)
BRITTLE = FIT.replace('"adam", epochs = 8', '"brittle", epochs = 20, checkpoint_epochs = 2')


def mocked(placer, **machine):
    """The environment for a machine that programs/mock_machine.c makes up."""
    library = placer.build / "tests" / "running" / "mock_machine.so"
    variables = {f"MOCK_{name}": str(value) for name, value in machine.items()}
    return os.environ | variables | {"LD_PRELOAD": str(library)}


def control_group(placer, quota):
    """A MOCK_ROOT in which the group above the process's own has this quota of 100,000."""
    root = placer.folder / "root"
    for path, text in [
        ("proc/self/cgroup", "0::/job/step"),
        ("sys/fs/cgroup/job/cpu.max", f"{quota} 100000"),
    ]:
        (root / path).parent.mkdir(parents=True)
        (root / path).write_text(text + "\n")
    return root


def threads_of(placer):
    threads = []
    for path in (placer.folder / "runs").iterdir():
        with h5py.File(path) as file:
            threads.append(int(file.attrs["threads"]))
    return sorted(threads)


def folder_content(folder):
    """The content of each file in a folder, which must hold run files and nothing else."""
    return {path.name: run_content(path) for path in folder.iterdir()}


def without_times(runs):
    return [{k: v for k, v in run.items() if "seconds" not in k and k != "file"} for run in runs]
