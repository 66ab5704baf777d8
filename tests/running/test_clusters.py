"""Shards, and MPI ranks on this machine."""

import json
import os
import re
import shutil
import subprocess

import pytest
from small_study import FIT, SWEEP, control_group, folder_content, mocked, threads_of, without_times

# Shared memory between the ranks, and the loopback interface to their launcher.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "LSAN_OPTIONS": "detect_leaks=0",  # Open MPI leaks in modules that it has unloaded
}
READING = 'data.file = "y.csv"\n' + FIT[FIT.index("model") :]


@pytest.fixture
def mpirun(placer):
    if not shutil.which("mpirun") or not (placer.build / "lib/placer/mpi_team.so").exists():
        pytest.skip("built without MPI")

    def launch(ranks, *arguments, status=0, before=""):
        """A shell runs `before` and expands the arguments, with $RANK."""
        words = " ".join(map(str, arguments))
        script = f'RANK=$OMPI_COMM_WORLD_RANK; {before} exec "$0" run {words}'
        command = [
            "mpirun",
            "--oversubscribe",
            "-n",
            str(ranks),
            "sh",
            "-c",
            script,
            placer.command,
        ]
        environment = os.environ | MPI_ENVIRONMENT
        done = subprocess.run(
            command, cwd=placer.folder, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stderr
        return done

    return launch


@pytest.mark.parametrize("first", [0, 1])
def test_three_shards_equal_one_process(placer, first):
    placer("run", placer.write(SWEEP), "--out", "whole")
    sizes = [
        len(placer.json("run", "experiment.toml", "--shard", f"{first + i}/3")) for i in range(3)
    ]
    assert sorted(sizes) == [1, 1, 2]
    assert folder_content(placer.folder / "runs") == folder_content(placer.folder / "whole")


@pytest.mark.parametrize(
    ("experiment", "ranks"),
    [(SWEEP, 2), (FIT.replace("adam", "lbfgs"), 2), (FIT.replace("batch = 21", "batch = 2"), 3)],
    ids=["runs", "batch", "more ranks than filters"],
)
def test_ranks_equal_one_process(placer, mpirun, experiment, ranks):
    alone = placer.json("run", placer.write(experiment), "--out", "alone")
    together = json.loads(mpirun(ranks, "experiment.toml", "--json").stdout)
    assert without_times(together) == without_times(alone)
    assert folder_content(placer.folder / "runs") == folder_content(placer.folder / "alone")


def test_ranks_report_bad_input_once(placer, mpirun):
    done = mpirun(2, placer.write(FIT), "--set", "filter.particles=0", status=2)
    assert done.stderr.count("placer: error") == 1


@pytest.mark.parametrize(
    ("arguments", "difference"),
    [
        ("experiment.toml --set seed=$RANK", "seed is 1, but on rank 0 it is 0"),
        ("experiment.toml --set sweep.seed=[5,$RANK]", "seed is 1, but on rank 0 it is 0"),
        ("$RANK/sized.toml", "the number of runs is 2, but on rank 0 it is 1"),
        ("$RANK/reading.toml", "the data's fingerprint is "),
        ("experiment.toml --plugin-path $RANK", "the optimizer 'adam' is a file with the checksum"),
        (
            "wrapped.toml --set resampler.plugin=mop --plugin-path $RANK/draws",
            "the resampler 'plain_c' is a file with the checksum",
        ),
        ("experiment.toml --out runs/$RANK", "--out is "),
        ("experiment.toml --shard $RANK/3", "--shard is 1/3, but on rank 0 it is 0/3"),
        ("experiment.toml $(cat $RANK/option)", "the choice of --resume or --overwrite is"),
    ],
)
def test_ranks_with_different_studies_are_refused(placer, mpirun, arguments, difference):
    placer.write(FIT)
    adam = (placer.build / "lib/placer/plugins/optimizers/adam.so").read_bytes()
    placer.write(FIT + 'sweep."resampler.draw" = ["plain_c"]', "wrapped.toml")
    draw = (placer.build / "tests/loading/fixtures/version_1/plain_c.so").read_bytes()
    for rank in (0, 1):
        (placer.folder / f"{rank}/draws").mkdir(parents=True)
        (placer.folder / f"{rank}/draws/plain_c.so").write_bytes(draw + bytes(rank))
        placer.write(FIT + f"sweep.seed = {[1, 2][: rank + 1]}", f"{rank}/sized.toml")
        placer.write(READING, f"{rank}/reading.toml")
        placer.write(f"y\n0.5\n{rank}\n", f"{rank}/y.csv")
        placer.write(["--resume", "--overwrite"][rank], f"{rank}/option")
        (placer.folder / f"{rank}/adam.so").write_bytes(adam + bytes(rank))
    errors = mpirun(2, arguments, status=2).stderr
    assert f"on rank 1: {difference}" in errors
    assert errors.count("placer: error") == 1
    assert not (placer.folder / "runs").exists()


def test_ranks_may_have_their_own_copies_of_data_and_plugins(placer, mpirun):
    for rank in "01":
        (placer.folder / rank).mkdir()
        placer.write(READING, f"{rank}/reading.toml")
        placer.write("y\n0.5\n0.1\n", f"{rank}/y.csv")
        shutil.copy(placer.build / "lib/placer/plugins/optimizers/adam.so", placer.folder / rank)
    done = mpirun(2, "$RANK/reading.toml --plugin-path $RANK --threads $((RANK + 1)) --json")
    assert json.loads(done.stdout)[0]["elbo"] == placer.json("run", "0/reading.toml")[0]["elbo"]
    assert done.stderr.count("takes the place of the bundled one") == 1


@pytest.mark.parametrize("options", ["$RANK/2", "$((RANK + 1))/2", "$RANK/2 --no-mpi"])
def test_a_shard_for_each_rank_makes_the_whole_study(placer, mpirun, options):
    placer("run", placer.write(SWEEP), "--out", "alone")
    mpirun(2, "experiment.toml --shard", options)
    assert folder_content(placer.folder / "runs") == folder_content(placer.folder / "alone")


def test_ranks_with_one_shard_divide_it(placer, mpirun):
    placer("run", placer.write(SWEEP), "--out", "alone", "--shard", "1/2")
    mpirun(2, "experiment.toml --shard 1/2")
    assert folder_content(placer.folder / "runs") == folder_content(placer.folder / "alone")


@pytest.mark.parametrize(
    ("cores", "quota", "threads"),
    [
        ("0-5", "max", [3, 3]),
        ("$((RANK * 2))-$((RANK * 4 + 1))", "max", [2, 4]),
        ("0-7", 400000, [2, 2]),
    ],
)
def test_ranks_on_a_machine_divide_its_cores_and_its_quota(placer, mpirun, cores, quota, threads):
    library = mocked(placer)["LD_PRELOAD"]
    machine = f"export LD_PRELOAD='{library}' MOCK_CORES={cores};"
    machine += f"export MOCK_ROOT='{control_group(placer, quota)}';"
    mpirun(2, placer.write(FIT + "sweep.seed = [1, 2]\n"), before=machine)
    assert threads_of(placer) == threads


@pytest.mark.parametrize(
    ("rank", "size"),
    [
        ("PMI_RANK", "PMI_SIZE"),
        ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ],
)
def test_processes_that_mpi_cannot_join_need_a_shard_each(placer, rank, size):
    placer("run", placer.write(SWEEP), "--out", "alone")
    for index in "01":
        launched = os.environ | MPI_ENVIRONMENT | {rank: index, size: "2"}
        refusal = placer("run", "experiment.toml", status=2, env=launched).stderr
        assert f"--shard ${rank}/2" in refusal
        placer("run", "experiment.toml", "--shard", f"{index}/2", env=launched)
    assert folder_content(placer.folder / "runs") == folder_content(placer.folder / "alone")


@pytest.mark.parametrize(
    "variables",
    [
        {"PMI_RANK": "0", "PMI_SIZE": "1"},
        {"SLURM_PROCID": "0", "SLURM_NTASKS": "4"},
        {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"},
    ],
    ids=["one rank", "batch script", "interactive shell"],
)
def test_one_process_in_an_allocation_just_runs(placer, variables):
    assert placer("run", placer.write(FIT), "--quiet", env=os.environ | variables).stderr == ""


def test_processes_that_work_alone_still_divide_the_machine(placer):
    launched = mocked(placer, CORES="0-15", ROOT=control_group(placer, "max"))
    launched |= {"PMI_RANK": "3", "PMI_SIZE": "16", "MPI_LOCALNRANKS": "8"}
    placer("run", placer.write(FIT), "--no-mpi", env=launched)
    assert threads_of(placer) == [2]


def test_the_manuals_job_array_survives_resubmitting_a_part(placer):
    manual = (placer.root / "docs" / "clusters.md").read_text(encoding="utf-8")
    (script,) = re.findall(r"```sh\n(#!/bin/sh\n#SBATCH.*?)```", manual, re.DOTALL)
    first, last = map(int, re.search(r"--array=(\d+)-(\d+)", script).groups())
    seeds = list(range(last - first + 5))
    placer.write(FIT.replace("epochs = 8", "epochs = 1") + f"sweep.seed = {seeds}", "study.toml")

    def submit(array, started):
        slurm = {
            "PATH": f"{placer.command.parent}:{os.environ['PATH']}",
            "SLURM_CPUS_PER_TASK": "1",
            "SLURM_ARRAY_TASK_COUNT": str(len(array)),
            "SLURM_ARRAY_TASK_MIN": str(min(array)),
            "SLURM_ARRAY_TASK_MAX": str(max(array)),
        }
        for task in started:
            environment = os.environ | slurm | {"SLURM_ARRAY_TASK_ID": str(task)}
            subprocess.run(["sh", "-c", script], cwd=placer.folder, env=environment, check=True)

    array, lost = range(first, last + 1), [first + 1, first + 3, first + 7]
    submit(array, [task for task in array if task not in lost])
    submit(lost, lost)
    placer("run", "study.toml", "--out", "whole", "--threads", 1)
    assert folder_content(placer.folder / "results") == folder_content(placer.folder / "whole")


def test_without_the_mpi_module_all_else_works(placer):
    libraries = placer.folder / "lib" / "placer"
    libraries.mkdir(parents=True)
    for entry in (placer.build / "lib" / "placer").iterdir():
        if entry.name != "mpi_team.so":
            (libraries / entry.name).symlink_to(entry)
    (placer.folder / "bin").mkdir()
    placer.command = shutil.copy(placer.command, placer.folder / "bin")
    assert len(placer.run(SWEEP, {}, "--shard", "0/2")) == 2
    two_ranks = os.environ | {"OMPI_COMM_WORLD_SIZE": "2"}
    assert "no MPI support" in placer("run", "experiment.toml", status=2, env=two_ranks).stderr
    placer(
        "run", "experiment.toml", "--shard", "1/2", env=two_ranks | {"OMPI_COMM_WORLD_RANK": "1"}
    )
