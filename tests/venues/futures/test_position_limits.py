from datetime import datetime
from decimal import Decimal

from terminal.core.orders import OrderType, Side
from terminal.venues.position_limits import HOUSE, check_position_limits, large_positions, usages

EUR, EUR_JUNE = "HKEX:EUR/CNH:2027-03", "HKEX:EUR/CNH:2027-06"
USD, MINI, INVERSE = (f"HKEX:{p}:2027-03" for p in ("USD/CNH", "USD/CNH-M", "CNH/USD"))


def refused(firm, account, symbol, lots, options=None, replacing=0, **terms):
    order = firm.request(account, symbol, lots, **terms)
    return list(check_position_limits(firm.books, order, firm.at, options, replacing))


def room(firm, account, symbol, lots, **given):
    """Whether exactly that many lots pass."""
    one_more = lots + (1 if lots > 0 else -1)
    return not refused(firm, account, symbol, lots, **given) and bool(
        refused(firm, account, symbol, one_more, **given)
    )


def test_limit_is_net_across_months_and_counts_live_orders_on_the_orders_side(firm):
    firm.trade("C1", EUR, 11_000)
    firm.trade("C1", EUR_JUNE, -500)
    firm.work("C1", EUR_JUNE, 400)
    firm.work("C1", EUR, -300)
    assert room(firm, "C1", EUR, 1_100)
    assert room(firm, "C1", EUR, 1_500, replacing=400)
    assert room(firm, "C1", EUR, -22_200)
    (violation,) = refused(firm, "C1", EUR, 1_101)
    assert violation.code == "position-limit"
    assert "12,000 for C1" in str(violation) and "room for 1,100 more" in str(violation)


def test_house_accounts_share_one_limit_and_each_client_has_its_own(firm):
    for account in ("H1", "H2", "C1"):
        firm.trade(account, EUR, 5_000)
    assert room(firm, "H1", EUR, 2_000)
    assert room(firm, "C1", EUR, 7_000)
    assert room(firm, "C2", EUR, 12_000)


def test_combined_delta_weighs_the_mini_the_inverse_and_options(firm):
    firm.trade("H1", USD, 20_000)
    firm.trade("H1", MINI, 10_000)
    firm.trade("H2", INVERSE, -4_000, "1.4")
    options = {(HOUSE, "HKEX:USD/CNH:delta"): Decimal("999.5")}
    (usage,) = usages(firm.books, firm.at, options)
    assert (usage.net, usage.headroom(Side.BUY)) == (Decimal("24999.5"), Decimal("5000.5"))
    assert room(firm, "H1", USD, 5_000, options=options)
    assert room(firm, "H1", MINI, 25_002, options=options)
    assert room(firm, "H1", INVERSE, -10_001, options=options)


def test_position_over_the_limit_can_be_reduced_but_not_added_to(firm):
    firm.trade("C1", EUR, 15_000)
    assert not refused(firm, "C1", EUR, -1)
    assert refused(firm, "C1", EUR, 1)


def test_loss_cut_may_close_one_leg_of_a_spread(firm):
    firm.trade("C1", EUR, 13_000)
    firm.trade("C1", EUR_JUNE, -2_000)
    assert refused(firm, "C1", EUR_JUNE, 2_000)
    assert not refused(firm, "C1", EUR_JUNE, 2_000, type=OrderType.LOSS_CUT)
    assert refused(firm, "C1", EUR_JUNE, 2_001, type=OrderType.LOSS_CUT)


def test_exchange_with_no_limits_refuses_nothing(firm):
    for symbol in ("ICE:EUR/USD:2027-03", "TFX:USD/JPY"):
        assert not refused(firm, "C1", symbol, 1_000_000)


def test_sub_limits_bind_once_a_firm_sets_them(amended, new_firm):
    changes = 'delta_limit.spot_month_lots = 100\nproducts."CNH/USD".position_limit = 200'
    firm, spot = new_firm(amended("HKEX", "2027-01-04", changes)), "HKEX:USD/CNH:2027-01"
    assert room(firm, "C1", INVERSE, 200)
    firm.at = datetime.fromisoformat("2027-01-11T10:00+08:00")
    assert room(firm, "C1", spot, 30_000)
    firm.at = datetime.fromisoformat("2027-01-12T10:00+08:00")  # 12, 13, 14, 15 and 18 January
    assert room(firm, "C1", spot, 100)
    assert room(firm, "C1", USD, 30_000)


def test_large_open_positions_are_by_month_and_not_netted(firm):
    firm.trade("H1", EUR, 300)
    firm.trade("H2", EUR, 200)
    firm.trade("H2", EUR, -100)
    firm.trade("C1", EUR, 499)
    firm.trade("C1", EUR_JUNE, 499)
    firm.trade("C1", MINI, 2_499)
    firm.trade("C2", MINI, -2_500)
    found = [(p.holder, p.symbol, p.long, p.short) for p in large_positions(firm.books, firm.at)]
    assert found == [(HOUSE, EUR, 500, 100), ("C2", MINI, 0, 2_500)]
