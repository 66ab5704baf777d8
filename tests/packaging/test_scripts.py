"""tools/quickstart and tools/test, with stand-ins for the package manager and for CMake."""

import shutil

import pytest
from conftest import BUILD, ROOT
from projects import shell

REAL = ["bash", "dirname", "env", "grep", "nproc", "readlink", "rm", "sed", "gnuplot"]


class Machine:
    """A copy of the scripts, and a PATH on which every command that matters only logs its call."""

    def __init__(self, folder):
        self.root = folder / "a checkout"
        self.path = folder / "bin"
        self.log = folder / "log"
        shutil.copytree(ROOT / "tools", self.root / "tools")
        (self.root / "experiments").symlink_to(ROOT / "experiments")
        (self.root / "build").mkdir()
        (self.root / "build" / "bin").symlink_to(BUILD / "bin")
        self.path.mkdir()
        self.log.touch()
        for name in REAL:
            (self.path / name).symlink_to(shutil.which(name) or "absent")
        self.offer("cmake")
        self.offer("ctest")

    def offer(self, name, script=""):
        file = self.path / name
        file.write_text(f"#!/bin/sh\necho \"{name} $*\" >> '{self.log}'\n{script}\n")
        file.chmod(0o755)

    def be_debian(self, missing="nothing", user=0, xsimd="8.1.0-7"):
        self.offer("dpkg-query", f'case "$3" in {missing}) exit 1;; esac; echo installed')
        self.offer("apt-cache", f"echo '  Candidate: {xsimd}'")
        self.offer("apt-get")
        self.offer("id", f"echo {user}")

    def run(self, script, *arguments, status=0, **variables):
        environment = {"PATH": str(self.path), **variables}
        return shell(
            self.root / "tools" / script, *arguments, status=status, env=environment, cwd=self.path
        )

    def calls(self, name):
        return [line for line in self.log.read_text().splitlines() if line.startswith(name)]


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_only_missing_packages_are_installed(machine):
    machine.be_debian(missing="libcsv-dev|clang")
    machine.run("test")
    update, install = machine.calls("apt-get")
    assert update.endswith("update")
    assert install.endswith("install -y --no-install-recommends libcsv-dev clang")


def test_arguments_reach_cmake_and_ctest_and_a_failure_is_passed_on(machine):
    machine.be_debian()
    machine.offer("ctest", "exit 8")
    machine.run("test", "-R", "filter", status=8, PLACER_CMAKE_ARGS="-DA=1 -DB=2", PLACER_JOBS="3")
    configure, build = machine.calls("cmake")
    assert configure.endswith("-DPLACER_TESTS=ON -DA=1 -DB=2") and build.endswith("--parallel 3")
    assert machine.calls("ctest")[0].endswith("-R filter")
    assert not machine.calls("apt-get")


def test_failed_build_runs_no_tests(machine):
    machine.be_debian()
    machine.offer("cmake", '[ "$1" != --build ]')
    machine.run("test", status=1)
    assert not machine.calls("ctest")


def test_other_users_go_through_sudo(machine):
    machine.be_debian(missing="git", user=1000)
    assert "apt-get install --no-install-recommends git" in machine.run("test", status=2)
    machine.offer("sudo", 'exec "$@"')
    machine.run("test")
    assert len(machine.calls("sudo")) == len(machine.calls("apt-get")) == 2


@pytest.mark.parametrize("xsimd", ["7.6.0-2", "(none)"])
def test_old_system_is_refused_before_anything_is_installed(machine, xsimd):
    machine.be_debian(missing="libxsimd-dev", xsimd=xsimd)
    assert "Debian 12 and 13" in machine.run("quickstart", status=2)
    assert not any("install" in call for call in machine.calls("apt-get"))


def test_other_systems_are_told_what_is_missing(machine):
    machine.offer("c++", "! grep -q -e csv.h -e hdf5/serial")
    machine.offer("make")
    printed = machine.run("quickstart", status=2)
    assert "ninja-build" in printed and "libcsv-dev" in printed
    assert "libhdf5-dev" not in printed and "clang" not in printed
    assert not machine.calls("cmake")
    machine.run("test", PLACER_NO_INSTALL="1")
    assert machine.calls("ctest")


@pytest.mark.skipif(not shutil.which("gnuplot"), reason="gnuplot is not installed")
def test_quickstart_compares_both_resamplers_and_can_run_again(machine):
    machine.be_debian(missing="clang|python3-pytest|libboost-test-dev")
    for seed in (1, 2):
        printed = machine.run("quickstart", "--set", "optimizer.epochs=2", "--set", f"seed={seed}")
        assert "-138.34" in printed
        table = printed[printed.index("gap to exact") :]
        assert "multinomial" in table and "optimal_placement" in table
    out = machine.root / "build" / "quickstart"
    assert len(list(out.glob("*.h5"))) == 2
    assert "<svg" in (out / "report.html").read_text(encoding="utf-8")
    assert not machine.calls("apt-get")
    assert "-DPLACER_TESTS=OFF" in machine.calls("cmake")[0]
