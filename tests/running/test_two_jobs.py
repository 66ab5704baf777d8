"""Jobs that want the same file, on file systems with locks, without, and with useless ones."""

import json
import os
import signal
import subprocess
from contextlib import suppress

import pytest
from small_study import BRITTLE, folder_content, mocked, run_content

ANY_LOCKS = pytest.mark.parametrize("locks", [{}, {"LOCKS": "none"}, {"LOCKS": "local"}], ids=str)
LEASE = 20


class Jobs:
    def __init__(self, placer):
        self.placer = placer
        self.started = []
        self.file = placer.folder / "runs" / "experiment.h5"
        self.lock = self.file.with_name(".experiment.h5.lock")
        placer.write(BRITTLE)

    def start(self, *arguments, fault="", **machine):
        plugins = self.placer.build / "tests" / "running" / "plugins"
        command = [self.placer.command, "run", "experiment.toml", "--plugin-path", plugins]
        job = subprocess.Popen(
            [*command, "--json", "--threads", "1", *arguments],
            cwd=self.placer.folder,
            env=mocked(self.placer, **machine) | {"BRITTLE_FAULT": fault},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.started.append(job)
        return job

    def start_and_hold(self, *arguments, **machine):
        """A job that stays in its sixth epoch until `release`."""
        job = self.start(*arguments, fault="wait", **machine)
        assert "waiting\n" in iter(job.stderr.readline, "")
        return job

    def release(self):
        self.placer.write("", "go")

    def finish(self, job, status=0):
        output, errors = job.communicate()
        assert job.returncode == status, errors
        return json.loads(output)[0], errors

    def run(self, *arguments, status=0, **machine):
        return self.finish(self.start(*arguments, **machine), status)

    def pretend_silence(self, seconds):
        then = self.lock.stat().st_mtime - seconds
        os.utime(self.lock, (then, then))

    def assert_one_sound_file(self):
        self.run("--out", "straight")
        assert folder_content(self.file.parent) == folder_content(self.placer.folder / "straight")


@pytest.fixture
def jobs(placer):
    jobs = Jobs(placer)
    yield jobs
    for job in jobs.started:
        if job.poll() is None:
            with job, suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)


@ANY_LOCKS
@pytest.mark.parametrize("hosts", ["aaaa", "abcd"])
def test_jobs_that_start_together_get_a_file_each(jobs, locks, hosts):
    started = [
        jobs.start("--set", f"seed={seed}", HOST=host, **locks) for seed, host in enumerate(hosts)
    ]
    files = [jobs.placer.folder / jobs.finish(job)[0]["file"] for job in started]
    assert [run_content(file)["@seed"][0] for file in files] == [0, 1, 2, 3]
    assert sorted(jobs.file.parent.iterdir()) == sorted(files)


@pytest.mark.parametrize("locks", ["none", "local"])
def test_a_living_job_keeps_its_file(jobs, locks):
    first = jobs.start_and_hold(LOCKS=locks, HOST="a")
    rivals = [
        jobs.start(option, LOCKS=locks, HOST=host)
        for option in ("--resume", "--overwrite")
        for host in "ab"
    ]
    for rival in rivals:
        run, errors = jobs.finish(rival, status=1)
        assert f"another process is writing runs/experiment.h5 (process {first.pid} on a)" in errors
        assert run["file"] is None
    jobs.release()
    jobs.finish(first)
    jobs.assert_one_sound_file()


@ANY_LOCKS
def test_a_job_killed_on_this_machine_is_resumed_without_a_wait(jobs, locks):
    os.killpg(jobs.start_and_hold(**locks).pid, signal.SIGKILL)
    assert "waiting" not in jobs.run("--resume", **locks)[1]
    jobs.assert_one_sound_file()


def test_a_job_killed_on_another_machine_is_resumed_after_its_lease(jobs):
    first = jobs.start_and_hold(LOCKS="none", HOST="a")
    os.killpg(first.pid, signal.SIGKILL)
    first.communicate()
    jobs.pretend_silence(LEASE - 4)
    expiry = jobs.lock.stat().st_mtime + LEASE
    jobs.run("--resume", LOCKS="none", HOST="b")
    assert jobs.file.stat().st_mtime > expiry
    jobs.assert_one_sound_file()


@pytest.mark.parametrize("arguments", [[], ["--in-process"]], ids=str)
def test_a_job_that_was_taken_for_dead_does_not_save_over_its_successor(jobs, arguments):
    first = jobs.start_and_hold("--set", "seed=5", *arguments, LOCKS="none", HOST="a")
    os.killpg(first.pid, signal.SIGSTOP)
    os.waitpid(first.pid, os.WUNTRACED)
    jobs.pretend_silence(2 * LEASE)
    jobs.run("--overwrite", LOCKS="none", HOST="b")
    jobs.release()
    os.killpg(first.pid, signal.SIGCONT)
    run, errors = jobs.finish(first, status=1)
    assert "another process has taken it over" in errors
    assert (run["status"], run["file"]) == ("failed", None)
    jobs.assert_one_sound_file()


def test_overwrite_spares_what_a_job_beside_it_has_just_saved(jobs):
    sweep = jobs.start_and_hold("--overwrite", "--set", "sweep.seed=[1, 2]")
    run, _ = jobs.run("--overwrite", "--set", "sweep.seed=[2]", "--set", "filter.particles=7")
    saved = (jobs.placer.folder / run["file"]).read_bytes()
    jobs.release()
    assert "since this one started, so it is kept" in jobs.finish(sweep, status=1)[1]
    assert (jobs.placer.folder / run["file"]).read_bytes() == saved


def test_a_job_does_not_report_the_run_that_replaced_its_own(jobs):
    plugins = 'sweep."optimizer.plugin"'
    sweep = jobs.start_and_hold("--set", f"{plugins}=[adam, brittle]")
    jobs.run("--overwrite", "--set", f"{plugins}=[adam]", "--set", "filter.particles=7")
    jobs.release()
    run, errors = jobs.finish(sweep, status=1)
    assert "replaced runs/experiment-adam.h5 with a different run" in errors
    assert run["status"] == "failed"
