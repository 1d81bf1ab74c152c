"""Rule 16.04's times, for December 2026: last traded on Monday 14th, delivered on the 16th."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from terminal.core.orders import Side
from terminal.venues.delivery.netting import Holding, net, total
from terminal.venues.delivery.procedure import Form, procedure_for


def when(at):
    return at and f"{at:%d %H:%M} {at.tzinfo.key.rpartition('/')[2]}"


@pytest.mark.parametrize(
    ("product", "form", "side", "due", "default", "directed"),
    [
        ("EUR/USD", "final-position", None, "14 12:00 New_York", "14 15:30 New_York", None),
        ("EUR/USD", "cls-submission", None, "14 17:00 New_York", "15 15:00 New_York", None),
        ("USD/CAD-L", "cls-submission", None, "15 15:00 New_York", "15 15:00 New_York", None),
        ("EUR/USD", "inability", None, "16 12:00 New_York", None, None),
        ("USD/HUF", "commitment", None, "14 12:00 New_York", "14 15:30 New_York", None),
        ("USD/HUF", "payment", "buy", "16 10:00 New_York", None, None),
        ("USD/HUF", "payment", "sell", "15 10:00 New_York", None, "16 10:00 New_York"),
        ("EUR/HUF", "directive", "buy", "15 09:00 New_York", None, None),
        ("EUR/HUF", "payment", "buy", "15 10:00 GMT", None, "16 10:00 Budapest"),
        ("EUR/CZK", "payment", "sell", "15 10:00 Berlin", None, "16 10:00 Berlin"),
        ("PLN/USD", "payment", "buy", "15 12:00 New_York", None, None),
        ("TRY/EUR", "payment", "buy", "15 12:00 Berlin", None, None),
        ("TRY/EUR", "payment", "sell", "15 12:00 Istanbul", None, None),
        ("PLN/USD", "payment", "sell", "16 10:00 Warsaw", None, None),
    ],
)
def test_each_deadline_is_in_its_own_zone(venues, product, form, side, due, default, directed):
    procedure = procedure_for(venues, venues.contract(f"ICE:{product}:2026-12"))
    step = procedure.step(Form(form), side and Side(side))
    assert (when(step.due), when(step.default), when(step.directed)) == (due, default, directed)


def test_eight_pairs_are_outside_cls_and_only_koruna_and_forint_take_directives(venues):
    procedures = {
        code: procedure_for(venues, venues.contract(f"ICE:{code}:2026-12"))
        for code in venues["ICE"].products
    }
    central = {"EUR/HUF", "EUR/CZK", "USD/HUF", "USD/CZK"}
    others = {"PLN/EUR", "PLN/USD", "TRY/EUR", "TRY/USD"}
    assert {code for code, each in procedures.items() if not each.cls} == central | others
    for side, pairs in ((Side.SELL, central), (Side.BUY, {"EUR/HUF", "EUR/CZK"})):
        assert {c for c, each in procedures.items() if each.step(Form.DIRECTIVE, side)} == pairs


def test_netting_goes_within_accounts_then_between_customers_then_against_the_firm():
    held = [
        Holding("C1", True, 10, 2),
        Holding("C2", True, 0, 3),
        Holding("C3", True, 4, 4),
        Holding("H1", False, 1, 0),
        Holding("H2", False, 0, 9),
    ]
    left, offsets = net(held, {"C1", "C2"})
    assert [(x.stage, x.long, x.short, x.lots) for x in offsets] == [
        ("A", "C1", "C1", 2),
        ("A", "H1", "H2", 1),
        ("B", "C1", "C2", 3),
        ("C", "C1", "H2", 5),
    ]
    assert [(x.long, x.short) for x in left] == [(0, 0), (0, 0), (4, 4), (0, 0), (0, 3)]


@settings(derandomize=True, max_examples=100)
@given(st.lists(st.tuples(st.booleans(), st.integers(0, 9), st.integers(0, 9), st.booleans())))
def test_netting_keeps_the_net_and_spares_those_who_did_not_ask(rows):
    held = [Holding(str(n), *row[:3]) for n, row in enumerate(rows)]
    consents = {str(n) for n, row in enumerate(rows) if row[3]}
    left, offsets = net(held, consents)
    for side in Side:
        assert total(held, side) - total(left, side) == sum(x.lots for x in offsets)
    spared = [x for x in held if x.customer and x.account not in consents]
    assert set(spared) <= set(left)
    assert min(total((x for x in left if x not in spared), side) for side in Side) == 0
