import zipfile
from datetime import date

import openpyxl
import pytest

from terminal.core.text import InputError
from terminal.files.tables import MAX_MB, MAX_ROWS, Column, parse_table, read_table

COLUMNS = (Column("name", ("名前",), required=True), Column("cash", ("deposit", "預託額")))
CLEAN = [{"name": "山田", "cash": "1.5"}, {"name": "B", "cash": ""}]


def cells(table):
    return [row.cells for row in table.rows]


def pasted(text):
    return parse_table(text, COLUMNS, "Clipboard")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "accounts.dat"


def save_workbook(path, *sheets):
    book = openpyxl.Workbook()
    for n, rows in enumerate(sheets):
        sheet = book.create_sheet() if n else book.active
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "name,cash\n山田,1.5\nB,",
        "name\tcash\r\n山田\t1.5\r\nB\r\n",
        "name|cash\r山田|1.5\rB|\r",
        "name   cash\n山田   1.5\nB\n",
        "sep=:\nname:cash\n山田:1.5\nB:\n",
        '"Daily" list, by name\n\n;;\nNote;ＮＡＭＥ;Deposit (yen)\n"a;\nb";山田;1.5\n;;\n;B;\n',
        '"名前" , "預託額"\n"山田" , "1.5"\n"B" , ""\n',
        "name,cash\n山田,1.5\nname,cash\nB,\n",
        "name,deposit,cash\n山田,9,1.5\nB,9,\n",
    ],
)
def test_untidy_text_reads_like_clean(text):
    assert cells(pasted(text)) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp932"])
def test_file_in_any_usual_encoding(path, encoding):
    path.write_bytes("名前,預託額\r\n山田,1.5\r\nB,\r\n".encode(encoding))
    assert cells(read_table(path, COLUMNS)) == CLEAN


def test_totals_and_comments_are_not_rows():
    table = pasted("note,cash,name\n,1,A\n# checked\nTotal,1,\n,2,\n,¥,\n")
    assert [(row.line, row.cells["cash"]) for row in table.rows] == [(2, "1"), (5, "2")]


def test_unquoted_decimal_comma_marks_its_row():
    assert [row.overflows for row in pasted("name,cash\nA,1,5\nB,2,\n").rows] == [True, False]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (" \n", "line 1: there is no table here"),
        ("Title\ncash,other\n1,2\n", "line 2: .* columns: name"),
        ("name,deposit,預託額\n", "line 1: “deposit” and “預託額” both mean cash"),
        ('name,note\nA,\nB,"open\nC,\n', "line 3: a quotation mark"),
        ("name,cash" + ",x" * 99, "at most 100 columns"),
        ("name\n" + "A\n" * (MAX_ROWS + 1), "line 20002: a table has at most 20,000 rows"),
    ],
    ids=["empty", "no-header", "twice", "open-quote", "wide", "long"],
)
def test_unusable_table_names_line_and_cause(text, error):
    with pytest.raises(InputError, match=f"^Clipboard.*{error}"):
        pasted(text)


def test_workbook_is_searched_for_the_sheet_with_the_table(path):
    rows = [["Accounts"], [], [None, "Name", "Cash"], [None, "山田", 1.5], [], [None, "B"]]
    table = read_table(save_workbook(path, [["Cover"]], rows), COLUMNS)
    assert cells(table) == CLEAN
    assert [row.line for row in table.rows] == [4, 6]


def test_workbook_cells_come_as_the_user_saw_them(path):
    rows = [["name", "cash"], ["A", 150.00499999999997], ["B", "=B2*2"], ["C", date(2027, 3, 5)]]
    table = read_table(save_workbook(path, rows), COLUMNS)
    assert [row["cash"] for row in cells(table)] == ["150.005", "=B2*2", "2027-03-05"]


def test_formulas_give_their_saved_results(path, tmp_path):
    unsaved = save_workbook(
        tmp_path / "new.xlsx", [["name", "cash"], ["山田", "=3/2"], ["B", "=T(1)"]]
    )
    with zipfile.ZipFile(unsaved) as source, zipfile.ZipFile(path, "w") as saved:
        for name in source.namelist():
            xml = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            xml = xml.replace(b"3/2</f><v>", b"3/2</f><v>1.5")
            saved.writestr(name, xml.replace(b'<c r="B3">', b'<c r="B3" t="str">'))
    assert cells(read_table(path, COLUMNS)) == CLEAN


def test_zip_bomb_is_refused_unopened(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(51 * 2**20))
    with pytest.raises(InputError, match="unpacks to more than 50 MB"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize(
    ("start", "size", "error"),
    [
        (b"name\n", MAX_MB * 2**20 + 1, "at most 10 MB"),
        (b"PK\x03\x04", 100, "damaged"),
        (b"\xd0\xcf\x11\xe0", 100, "old xls"),
    ],
)
def test_unusable_file_is_named(path, start, size, error):
    path.write_bytes(start.ljust(size))
    with pytest.raises(InputError, match=f"accounts.dat: .*{error}"):
        read_table(path, COLUMNS)
