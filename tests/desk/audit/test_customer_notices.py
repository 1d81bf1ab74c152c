from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest

from terminal.core.accounts import AccountKind, Closing
from terminal.core.text import InputError
from terminal.desk.audit.closes import Catalogue, read_close
from terminal.desk.audit.entries import DocumentIssued, Form
from terminal.desk.customer_notices import Drafter, excuse
from terminal.files.documents import Grid, Heading, Paragraph
from tests.desk.audit.journals import journal, tamper
from tests.desk.rig import TUESDAY, USDJPY, buy, sell, tokyo

TUE, WED, THU, FRI = (date(2026, 12, day) for day in (8, 9, 10, 11))


@pytest.fixture
async def week(rig, terminal, written):
    """C1 has ¥1,000,000, buys 10 lots on Tuesday, and on Wednesday sells 4 and pays in ¥5,000."""
    rig.publish(margin=Decimal(60_000), settlement=Decimal("150.110"), swap=Decimal(20))
    await terminal.place(buy(10, account="C1"))
    await rig.move_to(tokyo("2026-12-09 10:00"))
    rig.quote("150.210", "150.220")
    await terminal.place(sell(4, account="C1"))
    await terminal.desk.move_cash("C1", "JPY", Decimal(5000))
    rig.publish(settlement=Decimal("138.110"), swap=Decimal(30))
    await rig.move_to(tokyo("2026-12-12 10:00"))
    return await written()


def draft(path, venues, form, day, account="C1", **options):
    close = read_close(path, venues, day)
    drafter = Drafter(close, venues, TUESDAY.tzinfo, TUESDAY, **options)
    return drafter.document(form, close.sheets[account])


def tables(document):
    """Each table's rows, by the heading above it."""
    found, heading = {}, ""
    for part in document.parts:
        if isinstance(part, Heading):
            heading = str(part.text)
        elif isinstance(part, Grid):
            rows = [*part.rows, part.total] if part.total else part.rows
            found[heading] = [[str(cell) for cell in row] for row in rows]
    return found


def demands(document):
    return [str(p.text) for p in document.parts if isinstance(p, Paragraph) and p.strong]


async def test_past_statement_has_the_four_parts_of_pnl(week, venues):
    stated = tables(draft(week, venues, Form.STATEMENT, WED))
    assert [row[2:6] for row in stated["Trades"]] == [[USDJPY, "Sell", "4", "150.210"]]
    assert [row[3:8] for row in stated["Open positions"]] == [
        ["Buy", "6", "150.010", "138.110", "-713,700"]
    ]
    # A lot is 10,000 dollars: 0.1 on the first day, then -12 held or 0.1 closed, and swap.
    assert [row[1:] for row in stated["Profit and loss not yet in cash, JPY"]] == [
        ["Still open", "JPY", "6,000", "-720,000", "0", "300", "", "-713,700"],
        ["Closed out", "JPY", "4,000", "0", "4,000", "80", "", "8,080"],
        ["", "", "", "", "", "", "", "-705,620"],
    ]
    assert [row[::2] for row in stated["Cash, JPY"]] == [
        ["At the close before", "1,000,000"],
        ["Deposit", "5,000"],
        ["At this close", "1,005,000"],
    ]
    assert dict(stated["Margin, JPY"])["Margin required"] == "1,065,620"


async def test_closed_pnl_reaches_cash_two_days_later(week, venues):
    assert [row[::2] for row in tables(draft(week, venues, Form.STATEMENT, FRI))["Cash, JPY"]] == [
        ["At the close before", "1,005,000"],
        ["Settled P&L and other clearing payments", "8,080"],
        ["At this close", "1,013,080"],
    ]


async def test_latest_statement_is_the_exchanges_own(rig, week, venues):
    sheets, ledgers = read_close(week, venues, FRI).sheets, rig.exchange.books.ledgers
    assert {id: s.statements for id, s in sheets.items()} == {
        id: ledger.statements for id, ledger in ledgers.items()
    }


async def test_margin_call_names_the_amount_and_the_second_trading_day(week, venues):
    assert excuse(Form.MARGIN_CALL, read_close(week, venues, TUE).sheets["C1"])
    assert demands(draft(week, venues, Form.MARGIN_CALL, WED)) == [
        "Deposit 60,620 JPY by 2026-12-11 10:00 JST."
    ]
    assert demands(draft(week, venues, Form.MARGIN_CALL, WED, earlier=timedelta(hours=19))) == [
        "Deposit 60,620 JPY by 2026-12-10 15:00 JST."
    ]


async def test_shortfall_left_unpaid_is_called_as_overdue(week, venues):
    (demand,) = demands(draft(week, venues, Form.MARGIN_CALL, FRI))
    assert demand.endswith("overdue since 2026-12-11 10:00 JST.")


async def test_monthly_notice_has_the_outlines_six_items(week, venues):
    assert tables(draft(week, venues, Form.MONTHLY, FRI))[""] == [
        [USDJPY, "2026-12-08", "2026-12-08 10:00:00", "Buy", "6", "150.010"]
    ]


async def test_monthly_notice_skips_the_house_financial_firms_and_flat_accounts(week, venues):
    sheet = read_close(week, venues, FRI).sheets["C1"]
    others = [
        replace(sheet, account=replace(sheet.account, kind=AccountKind.HOUSE)),
        replace(sheet, account=replace(sheet.account, financial_firm=True)),
        replace(sheet, holdings=[]),
    ]
    assert excuse(Form.MONTHLY, sheet) is None
    assert [str(excuse(Form.MONTHLY, other)) for other in others] == [
        "Not a customer",
        "Exempt as a financial firm",
        "No open position",
    ]


async def test_close_out_just_after_the_close_is_on_that_days_statement(
    rig, terminal, written, venues
):
    rig.account("C2", AccountKind.CUSTOMER, closing=Closing.DESIGNATED)
    await rig.run()
    await terminal.place(buy(5, account="C2"))
    await terminal.place(sell(2, account="C2"))
    await rig.move_to(tokyo("2026-12-09 06:58"))
    assert not await terminal.desk.close_out("C2", USDJPY, 2)
    await rig.move_to(tokyo("2026-12-09 10:00"))
    rig.quote("150.000", "150.010")
    await terminal.place(buy(9, account="C2"))
    sheet = read_close(await written(), venues, TUE).sheets["C2"]
    assert [(h.lot.side, h.lot.quantity) for h in sheet.holdings] == [("buy", 3)]
    assert (len(sheet.trades), sheet.statements["JPY"].realised) == (2, -200)


async def test_nothing_is_stated_from_an_altered_journal_or_for_a_day_not_closed(week, venues):
    with pytest.raises(InputError, match="no close of 2026-12-14"):
        read_close(week, venues, date(2026, 12, 14))
    tamper(week, "UPDATE entries SET body = replace(body, '\"5000\"', '\"9000\"')")
    with pytest.raises(InputError, match="has been altered"):
        read_close(week, venues, WED)


async def test_catalogue_lists_the_days_that_closed(week):
    assert list(Catalogue().extended(week).days) == [TUE, WED, THU, FRI]


def test_monthly_notice_counts_as_issued_for_its_whole_month(path):
    issued = [
        DocumentIssued(
            at=TUESDAY, account="C1", form=form, day=TUE, electronic=False, file="a.pdf", sha256=""
        )
        for form in (Form.MONTHLY, Form.STATEMENT)
    ]
    catalogue = Catalogue().extended(journal(path, issued))
    assert catalogue.last_issued(Form.MONTHLY, "C1", FRI) == TUESDAY
    assert catalogue.last_issued(Form.MONTHLY, "C1", date(2027, 1, 8)) is None
    assert catalogue.last_issued(Form.STATEMENT, "C1", FRI) is None
