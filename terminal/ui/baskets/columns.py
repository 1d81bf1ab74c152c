"""A basket's rows as a table. A cell shows what was understood, so that a misreading is seen."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from terminal.core.labels import label
from terminal.core.money import is_sane
from terminal.core.text import Message, tr
from terminal.desk.baskets.basket import Basket
from terminal.desk.baskets.lines import Line
from terminal.files.values import tidy
from terminal.ui.kit import Column, Kind, Token, side_token
from terminal.ui.trading.progress import reason_of, state_of, tone_of
from terminal.venues.registry import Venues

TITLES = {
    "account": Message("Account"),
    "symbol": Message("Product"),
    "side": Message("Side"),
    "quantity": Message("Lots"),
    "type": Message("Type"),
    "price": Message("Price"),
    "trigger": Message("Trigger"),
    "duration": Message("Duration"),
    "until": Message("Until"),
    "effect": Message("Open or close"),
    "id": Message("Id"),
    "after": Message("After"),
}
SELDOM = ("trigger", "until", "effect", "id", "after")  # shown once a table, or a fault, has them
_FIGURES = ("quantity", "price", "trigger")
_BEFORE = 2  # the columns before those that can be edited
PLACES = {field: place for place, field in enumerate(TITLES, _BEFORE)}


def columns(basket: Basket, venues: Venues) -> list[Column[Line]]:
    def tone(line: Line) -> Token | None:
        return verdict_tone(basket, line)

    def filled(line: Line) -> str:
        return f"{item.filled:,}" if (item := basket.order_of(line)) and item.filled else ""

    def why(line: Line) -> str:
        return " ".join(reasons(basket, line))

    return [
        Column(Message("Row"), lambda line: str(line.number), Kind.NUMBER),
        Column(Message("State"), lambda line: state(basket, line), tone=tone, bold=True),
        *(_column(field, venues) for field in TITLES),
        Column(Message("Filled"), filled, Kind.NUMBER),
        Column(Message("Reason"), why, tone=tone, stretch=True),
        Column(Message("Order"), lambda line: line.order or "", hidden=True),
    ]


def state(basket: Basket, line: Line) -> str:
    if line.order:
        return state_of(item) if (item := basket.order_of(line)) else tr("Sent")
    if line.verdict is None:
        return tr("Checking…")
    if line.row.doubts:
        return f"? {tr('Unclear')}"
    if line.verdict.violations:
        return f"✕ {tr('Faulty')}"
    return f"⚠ {tr('Warning')}" if line.verdict.warnings else tr("Ready")


def verdict_tone(basket: Basket, line: Line) -> Token | None:
    if line.order:
        return tone_of(item) if (item := basket.order_of(line)) else Token.MUTED
    if line.verdict is None:
        return Token.MUTED
    if line.verdict.violations and not line.row.doubts:
        return Token.ERROR
    return Token.WARNING if line.row.doubts or line.verdict.warnings else Token.OK


def reasons(basket: Basket, line: Line) -> list[str]:
    if line.order:
        return [why] if (item := basket.order_of(line)) and (why := reason_of(item)) else []
    found = line.verdict.violations + line.verdict.warnings if line.verdict else ()
    return list(map(str, found))


def faults(line: Line) -> list[str]:
    """The cells that need attention, the worst first."""
    found = line.verdict.violations + line.verdict.warnings if line.verdict else ()
    return [] if line.order else [*line.row.doubts, *(v.field for v in found if v.field in TITLES)]


def _column(field: str, venues: Venues) -> Column[Line]:
    def text(line: Line) -> str:
        value = getattr(line.request, field, None) if field not in line.edits else None
        match value:
            case StrEnum():
                return str(label(value))
            case Decimal() if line.request and is_sane(value):
                return venues.contract(line.request.symbol).format(value)
            case datetime():
                return f"{value:%Y-%m-%d %H:%M %Z}"
            case int():
                return f"{value:,}"
        return value if isinstance(value, str) and value else tidy(line.cell(field)[:100])

    def wash(line: Line) -> Token | None:
        if line.verdict is None or field not in faults(line):
            return None
        stops = any(violation.field == field for violation in line.verdict.violations)
        return Token.ERROR if stops and field not in line.row.doubts else Token.WARNING

    def tone(line: Line) -> Token | None:
        return side_token(line.request.side) if field == "side" and line.request else None

    kind = Kind.NUMBER if field in _FIGURES else Kind.TEXT
    return Column(TITLES[field], text, kind, tone=tone, wash=wash, hidden=field in SELDOM)
