from decimal import Decimal as D

import openpyxl
import pytest

from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.ledger import Ledger
from terminal.files.accounts import ACCOUNT_COLUMNS, read_accounts
from terminal.files.tables import parse_table, read_table

KNOWN = Account("C1", AccountKind.CUSTOMER, name="Known", alert=D(1), loss_cut=D("0.5"))


def read(text):
    table = parse_table(text, ACCOUNT_COLUMNS, "accounts.csv")
    return read_accounts(table, {"C1": Ledger(KNOWN)}, "M1")


@pytest.mark.parametrize(
    "text",
    [
        "Account,Kind,Closing method,Professional,Add-on,Alert,Loss-cut\n"
        "C9,Customer,Designated,yes,12.5%,100,50",
        "口座番号\t区分\t決済方法\t特定投資家\t上乗せ率\tアラート\tロスカット（％）\n"
        "Ｃ９\t委託\t指定決済法\t○\t１２．５％\t100\t50",
        "ID;Type;Method;Pro;Add on;Alert level;Loss cut\nC9;client;hedged;TRUE;12,5 %;100;50,0",
    ],
)
def test_english_japanese_and_continental_sheets_read_alike(text):
    (row,) = read(text)
    assert row.account == Account(
        "C9", AccountKind.CUSTOMER, Closing.DESIGNATED, "", "M1", True, D("0.125"), D(1), D("0.5")
    )


def test_empty_cell_leaves_a_known_account_as_it_is():
    (row,) = read("account,name,alert,loss-cut\nC1,,,80%")
    assert (row.account.name, row.account.alert, row.account.loss_cut) == ("Known", 1, D("0.8"))
    assert row.is_change
    assert not read("account,loss-cut\nC1,50%")[0].is_change


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ("C9,customer,,0.5", "Is “0.5” 0.5% or 50%?"),
        ("C9,customer,,half", "not a percentage"),
        ("C9,customer,,-50", "not a percentage"),
        ("C9,friend,,", "Choose House, Customer or Market maker"),
        ("C9,,,", "needs a kind"),
        (",customer,,", "Enter an id"),
        ("1.23457E+11,customer,,", "rounded this id"),
        ("=A1,customer,,", "is a formula"),
        ("C9,mm,designated,", "FIFO only"),
        ("C1,house,,", "keeps its kind"),
        ("C1,,,150", "after the loss-cut"),
        ("C9,customer,,12,5", "more cells"),
    ],
)
def test_bad_row_says_why_and_the_next_is_still_read(cells, fault):
    bad, good = read(f"account,kind,closing,loss-cut\n{cells}\nH9,house,,")
    assert bad.account is None
    assert fault in " ".join(map(str, bad.faults))
    assert good.account == Account("H9", AccountKind.HOUSE)


def test_account_given_twice_is_taken_once():
    first, second = read("account,kind\nC9,customer\nC9,house")
    assert first.account.kind is AccountKind.CUSTOMER
    assert [str(fault) for fault in second.faults] == ["Line 2 has this account already."]


def test_workbook_cell_that_shows_50_per_cent_is_a_half(tmp_path):
    book = openpyxl.Workbook()
    for cells in (["account", "kind", "loss-cut", "非居住者"], [1001, "customer", 0.5, True]):
        book.active.append(cells)
    book.active["C2"].number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    (row,) = read_accounts(read_table(tmp_path / "a.xlsx", ACCOUNT_COLUMNS), {}, "M1")
    assert row.account == Account(
        "1001", AccountKind.CUSTOMER, loss_cut=D("0.5"), non_resident=True
    )
