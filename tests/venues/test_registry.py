import ast
from datetime import UTC, datetime
from pathlib import Path

import pytest

import terminal
from terminal.core.orders import OrderRequest, Side
from terminal.venues.registry import Venues, spelling
from terminal.venues.rulebooks import rulebook
from terminal.venues.tfx.venue import Tfx

AT = datetime(2026, 12, 15, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        ("usdjpy", "TFX:USD/JPY"),
        (" tfx:usd/jpy ", "TFX:USD/JPY"),
        ("ＵＳＤ／ＪＰＹ", "TFX:USD/JPY"),
        ("米ドル・日本円", "TFX:USD/JPY"),
        ("ﾕｰﾛ/円", "TFX:EUR/JPY"),
        ("usd-jpy-l", "TFX:USD/JPY-L"),
        ("米ドル/円（ラージ）", "TFX:USD/JPY-L"),
        ("cus 2027-03", "HKEX:USD/CNH:2027-03"),
        ("mini usd/cnh 202703", "HKEX:USD/CNH-M:2027-03"),
        ("IRK 2027-03", "ICE:EUR/SEK-L:2027-03"),
        ("ユーロ/円 2027-06", "ICE:EUR/JPY:2027-06"),
    ],
)
def test_symbol_as_people_type_it(venues, text, symbol):
    assert venues.resolve(text, AT).symbol == symbol


@pytest.mark.parametrize("code", ["HKEX", "ICE"])
def test_no_two_futures_share_a_name(venues, code):
    products = {c.product: c for c in venues[code].contracts(AT)}.values()
    names = [spelling(name) for c in products for name in (c.product, *c.aliases)]
    assert len(names) == len(set(names))


def test_nothing_outside_venues_branches_on_an_exchanges_code(venues):
    codes, package = {venue.code for venue in venues}, Path(terminal.__file__).parent
    inside = tuple(f"terminal.venues.{code.lower()}" for code in codes)
    found = []
    for path in set(package.rglob("*.py")) - set((package / "venues").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names_one = isinstance(node, ast.Constant) and str(node.value).rstrip(":") in codes
            imports_one = isinstance(node, ast.ImportFrom) and node.module.startswith(inside)
            if names_one or imports_one:
                found.append(f"{path.relative_to(package)}:{node.lineno}")
    assert found == []


def test_no_two_tfx_products_share_a_name(venues):
    for contract in venues["TFX"].contracts(AT):
        assert {venues.resolve(f"TFX:{name}", AT) for name in contract.aliases} == {contract}


@pytest.mark.parametrize(
    "text", ["TFX:CNY/JPY", "TFX:KRW/JPY", "TFX:INR/JPY", "", "x" * 9999], ids=len
)
def test_delisted_or_unknown_symbol_is_a_short_violation(venues, text):
    violation = venues.resolve(text, AT)
    assert violation.code == "symbol"
    assert len(str(violation)) < 200


def test_ambiguous_symbol_names_the_candidates():
    two = Venues([Tfx(rulebook("tfx")), Tfx(rulebook("tfx") | {"code": "ALT"})])
    assert "TFX:USD/JPY or ALT:USD/JPY" in str(two.resolve("usdjpy", AT))


def test_order_that_cannot_be_checked_does_not_pass(venues):
    order = OrderRequest(symbol="CME:6J", side=Side.BUY, quantity=1)
    assert [violation.code for violation in venues.check(order, AT)] == ["symbol"]
