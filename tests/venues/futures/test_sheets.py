from datetime import datetime

import pytest

from terminal.venues.sheets import contract_sheet, holiday_warnings, is_delivered

AT = datetime.fromisoformat("2026-12-21T10:00+08:00")


def sheet(venues, symbol, at=AT):
    return contract_sheet(venues, venues.contract(symbol), at)


def test_rupee_sheet_reads_like_its_specification(venues):
    rows = {str(label): str(value) for label, value in sheet(venues, "HKEX:INR/CNH:2027-03").rows}
    assert rows.items() >= {
        ("Contract size", "2,000,000 INR"),
        ("Quotation", "CNH cents per 100 INR"),
        ("Tick value", "2 CNH"),
        ("Exchange fee", "2.50 CNH a lot, each side"),
        ("Last trading day", "2027-03-15"),
        ("Settlement", "Cash, in CNH"),
        ("Large open position", "500 lots in one month"),
    }


@pytest.mark.parametrize(
    ("symbol", "at", "hours"),
    [
        ("HKEX:USD/CNH:2027-03", AT, ["Fri 19:15–Sat 03:00", "Mon 08:30–Mon 18:30"]),
        ("TFX:EUR/USD", AT, ["Mon 06:10–Mon 07:10", "Mon 07:10–Tue 06:25"]),
        ("ICE:EUR/USD:2027-03", AT, ["Sun 17:30–Sun 18:00", "Sun 18:00–Mon 17:00"]),
        (
            "HKEX:EUR/CNH:2027-01",
            "2027-01-17T12:00Z",
            ["Fri 19:15–Sat 03:00", "Mon 08:30–Mon 11:00"],
        ),
        (
            "HKEX:EUR/CNH:2027-09",
            "2027-01-19T02:00Z",
            ["Mon 19:15–Tue 03:00", "Tue 08:30–Tue 18:30"],
        ),
        ("HKEX:EUR/CNH:2026-12", AT, []),
        ("HKEX:EUR/CNH:2028-12", AT, []),
    ],
)
def test_hours_are_the_whole_trading_days_in_the_exchanges_zone(venues, symbol, at, hours):
    shown = sheet(venues, symbol, datetime.fromisoformat(str(at))).hours
    assert [f"{each.start:%a %H:%M}–{each.end:%a %H:%M}" for each in shown] == hours


def test_every_product_has_a_sheet_that_names_its_rulebook(venues):
    for contract in {(c.venue, c.product): c for c in venues.contracts(AT)}.values():
        found = contract_sheet(venues, contract, AT)
        assert str(found.rows[-1][1]) == venues[contract.venue].edition
        assert found.hours


def test_only_ice_and_the_full_sized_renminbi_future_are_delivered(venues):
    listed = [c for code in ("TFX", "HKEX", "ICE") for c in venues[code].contracts(AT)]
    delivered = {(c.venue, c.product) for c in listed if is_delivered(venues, c)}
    assert {product for venue, product in delivered if venue != "ICE"} == {"USD/CNH"}
    assert len(delivered) == 58


def test_warning_ends_once_a_firm_has_vouched_for_the_holidays(venues, amended):
    rupees = [venues.contract("HKEX:INR/USD:2027-03")]
    assert "Mumbai" in str(*holiday_warnings(venues, rupees, AT))
    vouched = amended("HKEX", "2026-12-01", "calendars.mumbai.reliable_until = 2027-12-31")
    assert holiday_warnings(vouched, rupees, AT) == []
