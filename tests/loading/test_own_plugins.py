"""A user's plugin with the name of a bundled one."""

import json
import os
import shutil

import h5py
import pytest

NOTE = "takes the place of the bundled one"
CLOUD = ("--particles", "3,0,1", "--weights", ".3,.2,.5")
EXPERIMENT = """
data.simulate.steps = 10
model.plugin = "stochastic_volatility"
resampler.plugin = "systematic"
filter = {particles = 10, batch = 2}
score = {particles = 50, batch = 2}
"""


@pytest.fixture
def own(placer):
    """A folder whose resampler 'systematic' is plain_c, with a copy of a bundled model."""
    folder = placer.folder / "own"
    folder.mkdir()
    shutil.copy(placer.build / "tests/loading/fixtures/namesake/plain_c.so", folder)
    shutil.copy(placer.build / "lib/placer/plugins/models/stochastic_volatility.so", folder)
    return folder


@pytest.fixture(params=["option", "variable"])
def with_own(request, placer, own):
    def call(*arguments):
        if request.param == "option":
            done = placer(*arguments, "--plugin-path", own)
        else:
            done = placer(*arguments, env=os.environ | {"PLACER_PLUGIN_PATH": str(own)})
        assert_two_notes(done)
        return done

    return call


def assert_two_notes(done):
    notes = [line for line in done.stderr.splitlines() if NOTE in line]
    assert len(notes) == 2
    assert all("note: the " in line for line in notes)
    assert "warning: note" not in done.stderr


def assert_own_plugins_ran(placer, own, done):
    runs = json.loads(done.stdout)
    assert len(runs) == 2
    for run in runs:
        with h5py.File(placer.folder / run["file"]) as file:
            assert file["plugins/resampler"].attrs["file"].decode() == str(own / "plain_c.so")
            assert file["plugins/model"].attrs["file"].decode().startswith(str(own))


def test_a_run_takes_it(placer, own, with_own):
    done = with_own("run", placer.write(EXPERIMENT + "sweep.seed = [1, 2]\n"), "--json")
    assert_own_plugins_ran(placer, own, done)


def test_the_experiment_may_name_its_folder(placer, own):
    path = placer.write(EXPERIMENT + 'plugin_path = "own"\nsweep.seed = [1, 2]\n')
    done = placer("run", path, "--json", "--plugin-path", own)
    assert_two_notes(done)
    assert_own_plugins_ran(placer, own, placer("run", path, "--json"))
    assert_two_notes(placer("simulate", path))


def test_the_other_commands_take_it(own, with_own):
    for words in ([], ["systematic"], ["resampler/systematic"], ["resamplers"]):
        listed = json.loads(with_own("plugins", *words, "--json").stdout)
        files = [plugin["file"] for plugin in listed if plugin["name"] == "systematic"]
        assert files == [str(own / "plain_c.so")]
    # Only plain_c has an offset.
    cloud = with_own("resample", "systematic", *CLOUD, "--set", "offset=0.1", "--json").stdout
    assert json.loads(cloud)["particles"] == [3, 0, 1]
    (report,) = json.loads(with_own("check", "systematic", "--only", "load", "--json").stdout)
    assert report["library"] == str(own / "plain_c.so")
    assert with_own("simulate", "stochastic_volatility", "--steps", 3).stdout.count("\n") == 4


def test_it_wins_where_the_path_also_leads_to_the_bundled_one(placer, own):
    bundled = placer.build / "lib" / "placer" / "plugins"
    for first, second in ((own, bundled), (bundled, own)):
        done = placer("plugins", "systematic", "--plugin-path", first, "--plugin-path", second)
        assert "offset" in done.stdout
        assert_two_notes(done)


def test_two_of_the_users_own_are_still_an_error(placer, own):
    (own / "second.so").write_bytes((own / "plain_c.so").read_bytes() + b"\0")
    refusal = placer("resample", "systematic", *CLOUD, "--plugin-path", own, status=2).stderr
    assert "plain_c.so" in refusal and "second.so" in refusal
