"""Run files as h5py and xarray see them."""

import os
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

HERE = Path(__file__).parent


@pytest.fixture
def run_file(placer):
    """A run that has every part of the format."""
    (run,) = placer.run(HERE / "format_1.toml")
    return placer.folder / run["file"]


def items_of(file, kind):
    names = []
    file.visit(names.append)
    return [file[name] for name in names if isinstance(file[name], kind)]


def test_every_axis_is_named(run_file):
    with h5py.File(run_file) as file:
        arrays = [
            array for array in items_of(file, h5py.Dataset) if not h5py.h5ds.is_scale(array.id)
        ]
        assert len(arrays) > 60
        for array in arrays:
            assert [len(axis[0]) for axis in array.dims] == list(array.shape), array.name


def test_xarray_opens_every_group(run_file):
    with h5py.File(run_file) as file:
        groups = ["/", *(group.name for group in items_of(file, h5py.Group))]
    loaded = {name: xr.load_dataset(run_file, group=name, engine="h5netcdf") for name in groups}
    assert loaded["/"].attrs["format_version"] == 1
    assert loaded["/training"].elbo.dims == ("epoch",)
    assert loaded["/training/parameters"]["model.transition"].shape == (4, 2, 2)
    inference = loaded["/inference"]
    assert inference.forecast_quantiles.dims == ("step", "horizon", "quantile", "state")
    assert list(inference["quantile"]) == [0.05, 0.5, 0.95]
    assert list(inference.horizon) == [1, 2]
    assert inference.filtering_mean.time[1] == np.datetime64("2024-01-02")


def test_logged_numbers_follow_from_one_another(run_file):
    with h5py.File(run_file) as file:
        weights = np.exp(file["clouds/log_weights"][()])
        means = np.einsum("cp,cpk->ck", weights, file["clouds/positions"][()])
        steps = file["clouds/cloud_step"][()]
        assert list(steps) == [0, 3, 6, 9]
        assert means == pytest.approx(file["inference/filtering_mean"][()][steps], abs=1e-12)

        increments = file["inference/log_likelihood_increments"][()]
        by_filter = file["result/log_likelihood"][()]
        assert increments[[0, 1, 2, 3, 4, 6, 7, 8]].sum() == pytest.approx(by_filter[0], abs=1e-10)
        assert file["result"].attrs["elbo"] == pytest.approx(by_filter.mean())
        assert file["result"].attrs["elbo_se"] == pytest.approx(by_filter.std(ddof=1) / 2)


def content_of(path):
    with h5py.File(path) as file:
        arrays = items_of(file, h5py.Dataset)
        content = {array.name: array[()].tobytes() for array in arrays}
        for group in [file, *items_of(file, h5py.Group)]:
            content |= {(group.name, key): value.tobytes() for key, value in group.attrs.items()}
    return content


def test_the_reader_loses_nothing_of_format_1(placer):
    copy = placer.folder / "copy.h5"
    command = [placer.build / "tests/storage/test_storage", "-t", "*/a_file_of_format_1*"]
    environment = os.environ | {"PLACER_TEST_COPY": str(copy)}
    subprocess.run(command, cwd=placer.root, env=environment, check=True)
    content = content_of(HERE / "format_1.h5")
    del content["/", "format_version"]
    assert len(content) > 150
    assert content.items() <= content_of(copy).items()


def test_the_commands_take_format_1(placer):
    fixture = HERE / "format_1.h5"
    with h5py.File(fixture) as file:
        result = dict(file["result"].attrs)
    (data,) = placer.json("compare", fixture)["data_sets"]
    assert data["methods"][0]["metrics"]["elbo"]["mean"] == result["elbo"]
    (again,) = placer.json(
        "run", fixture, "--set", "optimizer={}", "--set", f"parameters_from={fixture}"
    )
    assert again["exact_log_likelihood"] == pytest.approx(result["exact_log_likelihood"], rel=1e-12)
    assert placer.json("run", fixture)[0]["epochs"] == 4


@pytest.fixture
def long_run(placer):
    """A file of release 1, with arrays in chunks."""
    return Path(shutil.copy(placer.build / "tests/storage/format_1_long.h5", placer.folder))


def test_xarray_reads_arrays_in_chunks(placer, long_run):
    (run,) = placer.json("run", long_run)
    for group in ("data", "inference"):
        old, new = (
            xr.load_dataset(file, group=group, engine="h5netcdf")
            for file in (long_run, placer.folder / run["file"])
        )
        name = "observations" if group == "data" else "forecast_mean"
        assert new[name].encoding["fletcher32"]
        xr.testing.assert_allclose(old[name], new[name])


def test_a_lost_chunk_is_not_repeated_as_zeros(placer, long_run):
    content = bytearray(long_run.read_bytes())
    content[content.index(b"TREE") + 6] ^= 1
    long_run.write_bytes(content)
    with h5py.File(long_run) as file:
        assert not file["data/observations"][()].any()
    assert "a piece of observations is missing" in placer("run", long_run, status=2).stderr


def test_data_that_differ_from_their_fingerprint_are_refused(placer, run_file, long_run):
    for path in (long_run, run_file):
        with h5py.File(path, "r+") as file:
            file["data/observations"][0, 0] += 1e-9
        assert "fingerprint" in placer("run", path, status=2).stderr
    resume = ("--resume", "--out", run_file.parent)
    assert "fingerprint" in placer("run", HERE / "format_1.toml", *resume, status=2).stderr
    with h5py.File(run_file, "r+") as file:
        del file["data"]
    assert "data have been removed" in placer("run", run_file, status=2).stderr


def test_data_that_a_user_has_compressed_are_read(placer, long_run):
    with h5py.File(long_run, "r+") as file:
        values = file["data/observations"][()]
        del file["data/observations"]
        file.create_dataset("data/observations", data=values, chunks=(3000, 1), compression="gzip")
    assert placer.json("run", long_run, "--set", "inference.horizon=0")[0]["steps"] == 8000


def test_long_settings_without_a_checksum_are_held_against_their_copy(placer):
    controls = [[0.125]] * 1000
    experiment = (
        'model = {plugin = "linear_gaussian", control = 1}\nresampler.plugin = "systematic"'
    )
    settings = {"data.simulate.steps": 1000, "data.simulate.controls": controls}
    path = placer.folder / placer.run(experiment, settings)[0]["file"]
    with h5py.File(path, "r+") as file:
        del file.attrs["text_checksum"]  # as release 1 wrote it
        stored = file["settings"].attrs["data.simulate.controls"]
    placer("compare", path)
    with h5py.File(path, "r+") as file:
        file["settings"].attrs["data.simulate.controls"] = np.bytes_(stored.replace(b"5", b"7", 1))
    assert "two copies of data.simulate.controls differ" in placer("run", path, status=2).stderr


def test_a_later_format_and_a_foreign_file_are_refused(placer, run_file):
    with h5py.File(run_file, "r+") as file:
        file.attrs["format_version"] = 2
    assert "has format version 2" in placer("run", run_file, status=2).stderr
    with h5py.File(run_file, "w") as file:
        file["x"] = [1, 2]
    assert "not a Placer run file" in placer("run", run_file, status=2).stderr
