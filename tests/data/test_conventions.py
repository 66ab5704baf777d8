"""What netCDF-4, MATLAB and NumPy mean by what they store."""

import os

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import warnings_of
from reading import check, experiment, refusal

NAN = np.nan
VALUES = np.array([1.5, NAN, -0.25, 2])
DAYS = np.array(["2023-12-31", "2024-01-01", "2024-01-02", "2024-01-03"], "M8[ns]")


def save_netcdf(placer, variables, times=DAYS, **encoding):
    data = xr.Dataset(variables, {"time": times})
    data.to_netcdf(placer.folder / "a.nc", engine="h5netcdf", encoding=encoding)


@pytest.mark.parametrize(
    "encoding",
    [
        {"dtype": "i2", "scale_factor": 0.25, "add_offset": 10.0, "_FillValue": -32768},
        {"dtype": "u1", "scale_factor": np.float32(0.05), "add_offset": -1, "_FillValue": 255},
        {"dtype": "f4", "_FillValue": -999.9},
        {"dtype": "f8", "_FillValue": None, "missing_value": 1e20},
    ],
)
def test_netcdf_packing_and_fill_values(placer, encoding):
    save_netcdf(placer, {"y": ("time", VALUES)}, y=encoding)
    check(placer, 'file = "a.nc"', VALUES)


@pytest.mark.parametrize(
    ("dtype", "fill"),
    [("f4", 9.96921e36), ("f8", 9.969209968386869e36), ("i2", -32767), ("u4", 2**32 - 1)],
)
def test_netcdf_default_fill_values(placer, dtype, fill):
    save_netcdf(placer, {"y": ("time", np.array([1, fill, 3, 2], dtype))}, y={"_FillValue": None})
    check(placer, 'file = "a.nc"', [1, NAN, 3, 2])


def test_netcdf_valid_range(placer):
    save_netcdf(placer, {"y": ("time", [1.0, 50, -3, 2], {"valid_range": [0.0, 10.0]})})
    check(placer, 'file = "a.nc"', [1, NAN, NAN, 2])


@pytest.mark.parametrize(
    "units",
    ["days since 1900-01-01", "hours since 2023-12-30 12:00:00", "seconds since 1970-01-01"],
)
def test_netcdf_time_units(placer, units):
    save_netcdf(placer, {"y": ("time", [1.0, 2, 3, 4])}, time={"units": units, "dtype": "f8"})
    check(placer, 'file = "a.nc"\ntime = "time"\nfrom = 2024-01-01\nto = 2024-01-02', [2, 3])
    check(placer, 'file = "a.nc"\ntime = "time"\nto = 2023', [1])


def test_netcdf_calendar_without_leap_days(placer):
    times = (
        "time",
        365 * 24 + np.arange(57, 61),
        {"units": "days since 2000-01-01", "calendar": "noleap"},
    )
    save_netcdf(placer, {"y": ("time", [1.0, 2, 3, 4])}, times)
    assert not warnings_of(check(placer, 'file = "a.nc"\ntime = "time"\nfrom = 2024-03-01', [3, 4]))


def test_netcdf_time_may_be_any_axis(placer):
    table = np.array([[1.0, 2, 0, 1], [2, 3, 1, 0]])
    save_netcdf(placer, {"y": (("station", "time"), table)})
    check(placer, 'file = "a.nc"\ndataset = "y"\ntime = "time"', table.T)


@pytest.mark.parametrize("shape", [(4, 1), (1, 4), (5, 2), (3, 3), (2, 4, 3)])
def test_matlab_arrays_are_as_matlab_shows_them(placer, shape):
    array = np.sin(np.arange(np.prod(shape))).reshape(shape)
    with h5py.File(placer.folder / "a.mat", "w", userblock_size=512) as file:
        file["y"] = array.T
        file["y"].attrs["MATLAB_class"] = np.bytes_("double")
    check(placer, 'file = "a.mat"', *(array if array.ndim == 3 else [array.squeeze()]))


def test_npy_names_in_latin_1_and_monthly_dates(placer):
    rows = [("2020-12", 1, 0), ("2021-01", 2, 0), ("2021-03", 3, 0)]
    np.save(
        placer.folder / "a.npy", np.array(rows, [("mois", "M8[M]"), ("débit", "f8"), ("x", "f8")])
    )
    keys = 'file = "a.npy"\ncolumns = ["débit"]\ntime = "mois"\nfrom = 2021\nstep = "1 month"'
    check(placer, keys, [2, NAN, 3])


def test_dates_in_digits_in_an_array(placer):
    np.save(placer.folder / "a.npy", np.array([[20201231, 1], [20210101, 2], [20210102, 3]]))
    check(placer, 'file = "a.npy"\ntime = 1\nfrom = 2021', [2, 3])


def test_a_pandas_table_is_refused_by_name(placer):
    with h5py.File(placer.folder / "a.h5", "w") as file:
        file["df/axis0"], file["df/block0_values"] = [b"y"], [[1.0], [2.0]]
        file["df"].attrs["pandas_type"] = np.bytes_("frame")
    assert "pandas.read_hdf" in refusal(placer, 'file = "a.h5"')
    check(placer, 'file = "a.h5"\ndataset = "df/block0_values"', [1, 2])


def test_an_absent_filter_is_refused_by_name(placer):
    with h5py.File(placer.folder / "a.h5", "w") as file:
        file.create_dataset("y", data=np.zeros(1000), compression="lzf")
    nowhere = os.environ | {"HDF5_PLUGIN_PATH": str(placer.folder / "none")}
    message = refusal(placer, 'file = "a.h5"', env=nowhere)
    assert "the filter LZF" in message
    assert "damaged" not in message


def test_a_file_system_without_locks(placer):
    save_netcdf(placer, {"y": ("time", VALUES)})
    library = placer.build / "tests" / "running" / "mock_machine.so"
    for locks in ("none", "refused"):
        machine = os.environ | {"LD_PRELOAD": str(library), "MOCK_LOCKS": locks}
        placer("run", placer.write(experiment('file = "a.nc"')), env=machine)
