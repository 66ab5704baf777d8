"""Arrays as NumPy and h5py write them give the result of the same numbers in a CSV file."""

import os
import resource

import h5py
import numpy as np
import pytest
from reading import check, refusal

# Whole numbers, which every dtype holds exactly.
VALUES = np.array([[1, 7, 3], [4, 0, 9], [2, 5, 8], [6, 3, 1]])
DAYS = ["2024-01-04", "2024-01-03", "2024-01-02", "2024-01-01"]


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f2", "i1", ">i2", "<i4", ">i8", "<u2"])
def test_npy_dtypes(placer, tmp_path, dtype):
    values = VALUES if "u" in dtype else VALUES - 4
    np.save(tmp_path / "a.npy", values.astype(dtype))
    check(placer, 'file = "a.npy"', values)


@pytest.mark.parametrize("order", "CF")
def test_npy_shapes(placer, tmp_path, order):
    np.save(tmp_path / "table.npy", np.array(VALUES, order=order))
    check(placer, 'file = "table.npy"\ncolumns = [3, 1]', VALUES[:, [2, 0]])
    np.save(tmp_path / "stack.npy", np.array([VALUES, VALUES[::-1] + 1], order=order))
    check(placer, 'file = "stack.npy"', VALUES, VALUES[::-1] + 1)


def test_npy_records_with_dates_labels_and_gaps(placer, tmp_path):
    rows = list(zip(DAYS, "ééőő", [1.5, np.nan, 2.5, -999.9]))
    dtype = np.dtype([("day", "M8[ns]"), ("id", "U3"), ("y", "f4")], align=True)
    with open(tmp_path / "a.npy", "wb") as file:
        np.lib.format.write_array(file, np.array(rows, dtype), version=(3, 0))
    keys = 'file = "a.npy"\ntime = "day"\nseries = "id"\nmissing = -999.9\nfrom = 2024-01-01'
    check(placer, keys, [np.nan, 1.5], [np.nan, 2.5])


def test_npy_refusals(placer, tmp_path):
    path = tmp_path / "a.npy"
    for array, cause in [
        (np.array([1j]), "dtype"),
        (np.array([None]), "dtype"),
        (np.zeros((0, 2)), "empty"),
        (np.zeros((1, 1, 1, 1)), "4 dimensions"),
        (np.array([1, np.inf]), "row 2"),
    ]:
        np.save(path, array)
        assert cause in refusal(placer, 'file = "a.npy"')
    path.write_bytes(path.read_bytes()[:-1])
    assert "cut short" in refusal(placer, 'file = "a.npy"')


def test_hdf5_datasets(placer, tmp_path):
    with h5py.File(tmp_path / "one.mat", "w", userblock_size=512) as file:
        file.create_dataset("deep/y", data=VALUES.astype(">i2"), compression="gzip")
    check(placer, 'file = "one.mat"', VALUES)
    check(placer, 'file = "one.mat"\ndataset = "/deep/y"\ncolumns = [2]', VALUES[:, 1])

    with h5py.File(tmp_path / "many.h5", "w") as file:
        file["g/y"], file["g/day"], file["g/fixed"] = VALUES, DAYS, np.array(DAYS, "S")
        file["stack"] = [VALUES, VALUES + 1]
        file["records"] = np.array(list(zip(DAYS, VALUES[:, 0])), [("day", "S12"), ("y", "f4")])
    for keys, series in [
        ('dataset = "g/y"\ntime = "day"', [VALUES[::-1]]),
        ('dataset = "g"\ncolumns = ["y"]\ntime = "fixed"', [VALUES[::-1]]),
        ('columns = ["g/y"]', [VALUES]),
        ('dataset = "stack"', [VALUES, VALUES + 1]),
        ('dataset = "records"\ncolumns = ["y"]\ntime = "day"', [VALUES[::-1, 0]]),
    ]:
        check(placer, 'file = "many.h5"\n' + keys, *series)


def test_hdf5_refusals(placer, tmp_path):
    path = tmp_path / "a.h5"
    with h5py.File(path, "w") as file:
        file["y"], file["short"], file["one"] = VALUES[:, 0], [1, 2], 1.0
        file.create_dataset("vast", (10**12,), "f8", chunks=(100,))
    for keys, cause in [
        ("", "data.dataset"),
        ('dataset = "z"', '"short"'),
        ('dataset = "y"\ntime = "short"', "does not match"),
        ('dataset = "one"', "0 dimensions"),
        ('dataset = "vast"', "limit"),
    ]:
        assert cause in refusal(placer, 'file = "a.h5"\n' + keys)
    path.write_bytes(path.read_bytes()[:900])
    message = refusal(placer, 'file = "a.h5"')
    assert "truncated" in message
    assert "HDF5-DIAG" not in message


@pytest.mark.skipif("PLACER_SANITIZED" in os.environ, reason="sanitizers need address space")
def test_a_dataset_beyond_the_memory_limit_is_refused(placer, tmp_path):
    if b"libasan" in placer.command.read_bytes() or b"libtsan" in placer.command.read_bytes():
        pytest.skip("sanitizers do not start under a limit on address space")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("y", (10**8,), "f8", chunks=(10**5,))

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

    assert "reading it needs" in refusal(placer, 'file = "a.h5"', preexec_fn=limit)
