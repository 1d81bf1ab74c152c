import csv
from datetime import datetime
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from terminal.core.text import InputError
from terminal.files.export import export_table

HEADER = ["名前", "P&L", "Lots", "Time", "Note"]
AT = datetime.fromisoformat("2026-12-15T10:00+09:00")
ROW = ["=SUM(A1)", Decimal("-1500.50"), -3, AT, None]


def read(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines(keepends=True)))


def test_csv_has_a_byte_order_mark_and_keeps_negative_numbers(tmp_path):
    export_table(path := tmp_path / "a.csv", HEADER, [ROW])
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert read(path) == [HEADER, ["'=SUM(A1)", "-1500.50", "-3", "2026-12-15 10:00:00+09:00", ""]]


@pytest.mark.parametrize("text", ["+1", "-1+1", "@x", "\t=1", " =1", "＝1"])
def test_text_that_a_spreadsheet_would_run_stays_text(tmp_path, text):
    export_table(path := tmp_path / "a.csv", ["Name"], [[text]])
    assert read(path)[1] == [f"'{text}"]


def test_workbook_has_numbers_times_and_no_formula(tmp_path):
    export_table(path := tmp_path / "a.XLSX", HEADER, [ROW, ["bell\x07"]])
    _, first, second = load_workbook(path).active.rows
    assert [cell.data_type for cell in first[:4]] == ["s", "n", "n", "d"]
    assert [cell.value for cell in first[:4]] == ["=SUM(A1)", -1500.5, -3, AT.replace(tzinfo=None)]
    assert second[0].value == "bell "


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_missing_folder_is_named(tmp_path, name):
    with pytest.raises(InputError, match="nowhere"):
        export_table(tmp_path / "nowhere" / name, HEADER, [ROW])


def test_full_disk_leaves_the_earlier_export_as_it_was(tmp_path):
    def rows():
        yield ROW
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.csv").write_text("earlier")
    with pytest.raises(InputError, match="No space"):
        export_table(path, HEADER, rows())
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]
