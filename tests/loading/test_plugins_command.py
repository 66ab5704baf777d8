"""`placer plugins`, and what the host does with libraries that it cannot use."""

import json
import os
import shutil
import subprocess

import pytest

CLOUD = ("--particles", "3,0,1", "--weights", ".3,.2,.5")


@pytest.fixture
def fixtures(placer):
    return placer.build / "tests" / "loading" / "fixtures"


@pytest.fixture
def bundled(placer):
    return placer.build / "lib" / "placer" / "plugins"


def names(done):
    return {plugin["name"] for plugin in json.loads(done.stdout)}


def test_every_bundled_plugin_loads_under_its_file_name(placer, bundled):
    done = placer("plugins", "--json")
    listed = {f"{plugin['kind']}s/{plugin['name']}.so" for plugin in json.loads(done.stdout)}
    assert listed == {str(file.relative_to(bundled)) for file in bundled.glob("*/*.so")}
    assert done.stderr == ""


def test_a_description_is_shown_whole(placer):
    (plugin,) = placer.json("plugins", "optimal_placement")
    assert (plugin["kind"], plugin["unbiased"], plugin["max_dimension"]) == (
        "resampler",
        False,
        1,
    )
    assert plugin["options"][0]["choices"] == ["auto"]
    printed = subprocess.run(["cksum", plugin["file"]], capture_output=True, text=True, check=True)
    assert printed.stdout.startswith(plugin["checksum"] + " ")
    page = placer("plugins", "model/stochastic_volatility").stdout
    assert "phi" in page and "strictly between -1 and 1" in page


def test_a_kind_lists_its_plugins(placer):
    assert {plugin["kind"] for plugin in placer.json("plugins", "optimizers")} == {"optimizer"}


def test_an_unknown_name_gets_the_nearest(placer):
    assert "'systematic'" in placer("plugins", "sistematic", status=2).stderr


def test_the_reference_page_is_current(placer):
    page = (placer.root / "docs" / "plugins.md").read_text(encoding="utf-8")
    environment = {**os.environ, "PLACER_PLUGIN_PATH": ""}
    current = placer("plugins", "--markdown", env=environment).stdout
    assert page == current, "run: placer plugins --markdown > docs/plugins.md"


def test_folders_come_from_the_option_and_the_environment(placer, fixtures):
    assert "plain_c" not in names(placer("plugins", "--json"))
    assert "plain_c" in names(placer("plugins", "--json", "--plugin-path", fixtures / "good"))
    environment = {**os.environ, "PLACER_PLUGIN_PATH": f"nowhere::{fixtures / 'good'}"}
    done = placer("plugins", "--json", env=environment)
    assert "plain_c" in names(done) and "nowhere" in done.stderr


@pytest.mark.parametrize(
    ("library", "reason"),
    [
        ("no_plugin", "not a Placer plugin"),
        ("newer_abi", "newer ABI, version 2"),
        ("foreign_cpu", "CPU features that this machine lacks"),
        ("short_entry", "no valid size"),
        ("function_entry", "is not a `placer_entry`"),
        ("missing_symbol", "undefined symbol: nowhere"),
    ],
)
def test_a_library_is_refused_before_its_code_runs(placer, fixtures, library, reason):
    refused = fixtures / "refused"
    assert reason in placer("plugins", refused / f"{library}.so", status=2).stderr
    by_name = placer("resample", library, *CLOUD, "--plugin-path", refused, status=2)
    assert reason in by_name.stderr


def test_refused_libraries_do_not_stop_the_others(placer, fixtures):
    folders = (
        "--plugin-path",
        fixtures / "refused",
        "--plugin-path",
        fixtures / "good",
    )
    done = placer("plugins", "--json", *folders)
    assert {"plain_c", "systematic"} <= names(done)
    assert done.stderr.count("cannot load") == 6
    assert placer.json("resample", "plain_c", *CLOUD, *folders)["particles"] == [
        3,
        1,
        1,
    ]


def test_damaged_and_foreign_files_are_refused(placer, fixtures):
    whole = (fixtures / "good" / "plain_c.so").read_bytes()
    cuts = (10, 100, 1000, len(whole) // 2, len(whole) - 1)
    files = [(whole[:length], "truncated") for length in cuts]
    files += [
        (b"", "not a shared library"),
        (b"some text\n" * 20, "not a shared library"),
    ]
    files += [(whole[:18] + b"\x2b\x00" + whole[20:], "another architecture")]
    for content, reason in files:
        (placer.folder / "bad.so").write_bytes(content)
        assert reason in placer("plugins", "bad.so", status=2).stderr
    assert "No such file" in placer("plugins", "absent.so", status=2).stderr


def test_two_plugins_with_one_name_are_reported(placer, bundled):
    original = bundled / "resamplers" / "systematic.so"
    shutil.copy(original, placer.folder)
    copy = placer.folder / "copy.so"
    shutil.copy(original, copy)
    done = placer("resample", "systematic", *CLOUD, "--plugin-path", ".")
    assert "identical" in done.stderr

    copy.write_bytes(original.read_bytes() + b"\0")
    refusal = placer("resample", "systematic", *CLOUD, "--plugin-path", ".", status=2).stderr
    assert "copy.so" in refusal and "systematic.so" in refusal
    assert "one name" in placer("resample", "multinomial", *CLOUD, "--plugin-path", ".").stderr


def test_one_file_on_two_paths_is_one_plugin(placer, bundled):
    (placer.folder / "link.so").symlink_to(bundled / "resamplers" / "systematic.so")
    assert placer("plugins", "--plugin-path", ".", "--plugin-path", bundled).stderr == ""


def test_plugins_are_found_from_the_real_location_and_loaded_on_use(placer, bundled):
    prefix = placer.folder / "moved"
    folder = prefix / "lib" / "placer" / "plugins" / "resamplers"
    folder.mkdir(parents=True)
    (prefix / "bin").mkdir()
    shutil.copy(placer.command, prefix / "bin")
    shutil.copy(bundled.parent / "libplacer_kernels.so", prefix / "lib" / "placer")
    shutil.copy(bundled / "resamplers" / "systematic.so", folder)
    (folder / "broken.so").write_text("never needed")
    (placer.folder / "link").symlink_to(prefix / "bin" / "placer")
    placer.command = placer.folder / "link"
    assert placer("resample", "systematic", *CLOUD).stderr == ""
    assert placer.json("plugins", "systematic")[0]["file"].startswith(str(prefix))

    shutil.copytree(folder.parent, f"{folder.parent}-x86-64-v3")
    with open("/proc/cpuinfo", encoding="utf-8") as cpu:
        suited = {"avx2", "bmi1", "bmi2", "fma", "f16c", "movbe", "abm"} <= set(cpu.read().split())
    assert ("x86-64-v3" in placer.json("plugins", "systematic")[0]["file"]) == suited
