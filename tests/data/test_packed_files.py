"""Archives and workbooks, and the formats that are refused by their names."""

import bz2
import datetime
import gzip
import lzma
import pickle
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from reading import check, refusal

TABLE = b"t,y\n1,1.5\n2,\n3,-1\n"
VALUES = [1.5, np.nan, -1]


def save_zip(placer, members):
    with zipfile.ZipFile(placer.folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_gzip_of_any_format(placer):
    np.save(placer.folder / "a.npy", VALUES)
    with h5py.File(placer.folder / "a.h5", "w") as file:
        file["y"] = VALUES
    contents = [(placer.folder / name).read_bytes() for name in ("a.npy", "a.h5")]
    streams = gzip.compress(TABLE[:9]) + gzip.compress(TABLE[9:])
    for packed in [*map(gzip.compress, [TABLE, *contents]), streams]:
        (placer.folder / "a.gz").write_bytes(packed)
        check(placer, 'file = "a.gz"', VALUES)
    (placer.folder / "a.gz").write_bytes(gzip.compress(TABLE)[:-5])
    assert "cut short" in refusal(placer, 'file = "a.gz"')


def test_zip_of_one_table(placer):
    save_zip(placer, {"data/a.csv": TABLE, "__MACOSX/._a.csv": b"\0\5", "README.txt": b"Hello"})
    check(placer, 'file = "a.zip"', VALUES)
    save_zip(placer, {"a.csv": TABLE, "b.csv": b"y\n2\n"})
    assert 'data.dataset: "a.csv", "b.csv"' in refusal(placer, 'file = "a.zip"')
    check(placer, 'file = "a.zip"\ndataset = "b.csv"', [2])
    np.savez_compressed(placer.folder / "a.npz", x=[0], y=VALUES)
    check(placer, 'file = "a.npz"\ndataset = "y"', VALUES)


def test_the_limit_holds_after_unpacking(placer):
    (placer.folder / "a.gz").write_bytes(gzip.compress(b"1\n" * 2**19) * 1025)
    assert "unpacked, the file is over the limit of 1024 MiB" in refusal(placer, 'file = "a.gz"')
    save_zip(placer, {"a.csv": TABLE})
    content = bytearray((placer.folder / "a.zip").read_bytes())
    content[content.index(b"PK\1\2") + 27] = 0x7F  # the top byte of the unpacked size
    (placer.folder / "a.zip").write_bytes(content)
    assert "over the limit of 1024 MiB" in refusal(placer, 'file = "a.zip"')


@pytest.mark.parametrize("from_1904", [False, True])
def test_workbook_sheets_titles_and_dates(placer, from_1904):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    book.active.append(["About these data"])
    sheet = book.create_sheet("Débit 2024")
    rows = [["Flow at the weir"], [], [None, "Date", "Flow", "Remark"]]
    rows += [
        [None, datetime.date(2024, 1, day), y, "ok"]
        for day, y in [(1, 9), (2, 1.5), (3, "#N/A"), (5, -1)]
    ]
    for row in [*rows, [], [None, "Source: the keeper"]]:
        sheet.append(row)
    book.save(placer.folder / "a.xlsx")
    keys = 'file = "a.xlsx"\ncolumns = ["flow"]\ntime = "Date"\nstep = 1\nfrom = 2024-01-02\n'
    for choice in ('sheet = "Débit 2024"', "sheet = 2"):
        check(placer, keys + choice, [1.5, np.nan, np.nan, -1])
    assert 'data.sheet chooses among "Sheet", "Débit 2024"' in refusal(placer, keys)
    assert "there is no sheet" in refusal(placer, keys + "sheet = 3")


def test_a_formula_without_a_value_is_not_missing(placer):
    book = openpyxl.Workbook()
    for row in [["t", "y"], [1, 1.5], [2, "=B2*2"], [3, 1]]:
        book.active.append(row)
    book.save(placer.folder / "a.xlsx")
    assert 'line 3, column "y": "=B2*2"' in refusal(placer, 'file = "a.xlsx"')


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.parquet", b"PAR1\x15\4\x15\0", "read_parquet"),
        ("a.feather", b"ARROW1\0\0\xff", "read_feather"),
        ("a.rda", gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R workspace"),
        ("a.rda", bz2.compress(b"RDX3\nX\n\0\0\0\3"), "R workspace"),
        ("a.RData", lzma.compress(b"RDX3\nX\n\0\0\0\3"), "R workspace"),
        ("a.rds", gzip.compress(b"X\n\0\0\0\3\0\4"), "readRDS"),
        ("a.pkl", pickle.dumps([1.5]), "pickle"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", ".xlsx"),
        ("a.csv.xz", lzma.compress(TABLE), "xz -dk"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(placer, name, content, words):
    (placer.folder / name).write_bytes(content)
    message = refusal(placer, f'file = "{name}"')
    assert words in message
    assert "To convert it" in message
    assert "damaged" not in message
