"""The data files in tests/cases."""

import pytest
from conftest import warnings_of
from reading import kalman

GAPPED = kalman([1.5, 0.5, float("nan"), -1, 2])


@pytest.mark.parametrize(
    ("name", "settings", "exact"),
    [
        ("missing_weeks", {"data.step": "7 days"}, -17.973),
        ("missing_weeks", {"data.file": "filled.csv"}, -17.973),
        ("missing_weeks", {"data.step": "rows"}, -31.085),
        ("pandas_series", {"data.header": True}, -5.1675),
        ("zoned_dates", {}, -5.0319),
        ("decimal_years", {}, -6.1934),
        ("year_month", {}, -7.2966),
        ("three_header_rows", {}, -57.1333),
        ("netcdf_packed", {}, -6.6240),
        ("netcdf_fill", {}, -5.2413),
        ("matlab_column", {}, -6.6240),
    ],
)
def test_it_is_read_as_meant(placer, name, settings, exact):
    path = placer.case(name)
    if "data.file" in settings:
        settings = {"data.file": str(path.with_name(settings["data.file"]))}
    (run,) = placer.run(path, settings)
    assert run["exact_log_likelihood"] == pytest.approx(exact, abs=5e-4)
    assert not [kind for kind in warnings_of(run) if kind.startswith("data_")]


@pytest.mark.parametrize("name", ["gzipped", "workbook"])
def test_it_is_unpacked(placer, name):
    (run,) = placer.run(placer.case(name), {"model.transition": 0.5})
    assert run["exact_log_likelihood"] == pytest.approx(GAPPED)


@pytest.mark.parametrize(
    ("name", "kind", "advice"),
    [
        ("missing_weeks", "data_uneven_times", 'data.step = "7 days"'),
        ("uneven_times", "data_uneven_times", "data.step = 0.05"),
        ("pandas_series", "data_header", "data.header"),
    ],
)
def test_it_gets_a_warning(placer, name, kind, advice):
    (run,) = placer.run(placer.case(name))
    assert advice in warnings_of(run)[kind]


@pytest.mark.parametrize(
    ("name", "words"),
    [("two_series", 'data.series = "id"'), ("matlab_5", "MATLAB 5"), ("netcdf_3", "netCDF-3")],
)
def test_it_is_refused(placer, name, words):
    assert words in placer("run", placer.case(name), status=2).stderr
