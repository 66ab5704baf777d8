"""Installations and packages of the main build. tools/check-packages builds them afresh."""

import json
import os
import re
import shutil

import pytest
from conftest import BUILD, ROOT
from projects import QUICK, build, cached, configure, links_to_the_build, shell

pytestmark = links_to_the_build

STUDY = {"optimizer.epochs": 2, "filter.batch": 8}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that has been moved."""
    folder = tmp_path_factory.mktemp("installation")
    shell("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved ö")


@pytest.fixture
def installed(placer, prefix):
    placer.command = prefix / "bin" / "placer"
    return placer


def assert_independent(prefix, first_prefix):
    """No file names the checkout, the build tree or the place that it was moved from."""
    for file in prefix.rglob("*"):
        if file.is_symlink():
            assert prefix in file.resolve().parents
        elif file.is_file():
            content = file.read_bytes()
            # Debugging information and assertions may name sources, which are never opened.
            if content.startswith((b"\x7fELF", b"!<arch>")):
                content = shell("readelf", "--dynamic", file).encode()
            for place in (f"{ROOT}/", f"{BUILD}/", str(first_prefix)):
                # A checkout may be at /placer, as a word of the manual may be.
                assert not re.search(rb"(?<![\w}./-])" + re.escape(place.encode()), content), file


def run_traced(placer, prefix):
    """Runs a bundled experiment, and sees that every library of Placer came from `prefix`."""
    study = prefix / "share" / "placer" / "experiments" / "lgssm.toml"
    words = [f"--set={key}={value}" for key, value in STUDY.items()]
    environment = {**os.environ, "LD_DEBUG": "files"}
    done = placer("run", study, *words, "--json", env=environment)
    loaded = re.findall(r"calling init: (.*placer.*)", done.stderr)
    assert len(loaded) >= 6 and all(path.startswith(f"{prefix}/") for path in loaded)
    return json.loads(done.stdout)


def test_no_path_leads_back(prefix):
    assert_independent(prefix, prefix.parent / "first")
    assert not list(prefix.rglob("eurofxref*"))


def test_moved_installation_gives_the_results_of_the_build_tree(placer, prefix):
    expected = placer.run(ROOT / "experiments" / "lgssm.toml", STUDY)
    names = [plugin["name"] for plugin in placer.json("plugins")]
    placer.command = prefix / "bin" / "placer"
    assert [run["elbo"] for run in run_traced(placer, prefix)] == [run["elbo"] for run in expected]
    assert [plugin["name"] for plugin in placer.json("plugins")] == names


@pytest.mark.parametrize(
    "arguments", [[], ["-DPLACER_PREBUILT_SDK=OFF", "-DCMAKE_BUILD_TYPE=Debug"]]
)
def test_new_plugin_builds_on_the_installation(installed, prefix, arguments):
    installed("new", "optimizer", "mine")
    project = installed.folder / "mine"
    configure(project, *arguments)
    commands = build(project)
    assert str(prefix) in commands
    assert f"{ROOT}/sdk" not in commands.replace(f"{prefix}/lib/placer/sdk", "")
    assert not arguments or " -O3" not in commands
    runs = installed.run(project / "experiment.toml", QUICK)
    assert runs[1]["plugins"]["optimizer"] == "mine"


def test_plugin_in_plain_c_builds_on_the_installation(installed, prefix):
    shutil.copy(ROOT / "tests" / "loading" / "plugins" / "plain_c.c", installed.folder)
    installed.write(
        "cmake_minimum_required(VERSION 3.22)\nproject(plain C)\nfind_package(Placer REQUIRED)\n"
        "add_library(plain MODULE plain_c.c)\ntarget_link_libraries(plain Placer::abi m)\n",
        "CMakeLists.txt",
    )
    configure(installed.folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    build(installed.folder)
    assert installed.json("plugins", "build/libplain.so")[0]["name"] == "plain_c"


def test_program_links_to_the_library(installed, prefix):
    shared = prefix / "share" / "placer"
    project = shutil.copytree(shared / "examples" / "library", installed.folder / "fit")
    configure(project, f"-DCMAKE_PREFIX_PATH={prefix}")
    build(project)
    study = shared / "experiments" / "lgssm.toml"
    fit = (project / "build" / "fit", study)
    printed = shell(*fit, *(f"{key}={STUDY[key]}" for key in STUDY), cwd=installed.folder)
    runs = installed.run(study, STUDY)
    for name, expected in [
        ("elbo", [run["elbo"] for run in runs]),
        ("model.transition", [run["parameters"]["model.transition"] for run in runs]),
    ]:
        numbers = [float(number) for number in re.findall(rf" {name} = (\S+)", printed)]
        assert numbers == pytest.approx(expected, rel=1e-9)
    refusal = shell(*fit, "filter.partciles=5", status=1, cwd=installed.folder)
    assert "the nearest name is 'particles'" in refusal


def test_library_exports_only_its_interface(prefix):
    symbols = shell("nm", "-DC", "--defined-only", prefix / "lib" / "libplacer.so").splitlines()
    names = {re.search(r" placer::(\w+)", symbol)[1] for symbol in symbols}
    assert names == {"run_study", "ParticleFilter", "Tracker", "Cancelled"}


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="dpkg-dev is not installed")
def test_deb_has_its_dependencies_and_runs(placer):
    # With the CPU of this build in place of the package's own, nothing needs compiling.
    cpu = f"CPACK_PLACER_CPUS={cached('PLACER_CPU')}"
    quick = "CPACK_DEBIAN_COMPRESSION_TYPE=gzip"
    shell("cpack", "-D", cpu, "-D", quick, "-B", placer.folder, cwd=BUILD)
    (deb,) = placer.folder.glob("placer_*.deb")
    depends = shell("dpkg-deb", "--field", deb, "Depends")
    for library in ("libc6", "libcsv", "libhdf5", "libtbb", "libboost-program-options", "blas"):
        assert library in depends
    assert "mpi" not in depends
    has_mpi = (BUILD / "lib" / "placer" / "mpi_team.so").exists()
    assert ("mpi" in shell("dpkg-deb", "--field", deb, "Suggests")) == has_mpi

    shell("dpkg-deb", "--extract", deb, placer.folder / "root")
    prefix = placer.folder / "root" / "usr"
    assert_independent(prefix, placer.folder / "_CPack_Packages")
    placer.command = prefix / "bin" / "placer"
    assert [run["status"] for run in run_traced(placer, prefix)] == ["finished"] * 2


def test_fetched_project_offers_the_same_targets(placer):
    """Configures, and compiles one file of each kind. The rest would take minutes."""
    origin = placer.folder / "origin"
    for folder in ("cmake", "examples", "framework", "plugins", "sdk", "tools"):
        shutil.copytree(ROOT / folder, origin / folder)
    shutil.copy(ROOT / "CMakeLists.txt", origin)
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for words in (("init", "-b", "main"), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Test")):
        shell("git", *author, *words, cwd=origin)

    project = shutil.copytree(ROOT / "examples" / "fetch", placer.folder / "fetch")
    configure(project, "-GNinja", f"-DPLACER_URL=file://{origin}", "-DPLACER_MPI=OFF")
    objects = shell("ninja", "-t", "targets", "all", cwd=project / "build")
    assert "placer_test_main" not in objects
    own = re.findall(r"^CMakeFiles/\S+\.o(?=:)", objects, re.MULTILINE)
    assert len(own) == 2
    plugin = next(
        line for line in build(project, "--target", *own).splitlines() if "-march" in line
    )
    assert " -O3" in plugin and "-Wpedantic" not in plugin
