"""The columns of the exercise panel's three tables."""

from terminal.api.exercise import Choice, Fate, Instructed, OptionsEnded
from terminal.core.contracts import Contract
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.desk.exercise import Holding
from terminal.desk.exercise_notices import future_side, side_created
from terminal.ui.kit import Column, Kind, Token, Workbench, short_symbol
from terminal.ui.risk import cells

_CHOICES = {Choice.EXERCISE: Message("Exercised"), Choice.DECLINE: Message("Declined")}
_FATES = {
    Fate.ASSIGNED: Message("Assigned"),
    Fate.EXERCISED: Message("Exercised at expiry"),
    Fate.LAPSED: Message("Lapsed"),
}


def holdings() -> list[Column[Holding]]:
    return [
        Column(Message("Account"), lambda h: h.account),
        Column(Message("Option"), lambda h: short_symbol(h.series.symbol)),
        Column(
            Message("Long"), lambda h: cells.lots(h.long), Kind.NUMBER, tone=lambda _: Token.BUY
        ),
        Column(
            Message("Short"), lambda h: cells.lots(h.short), Kind.NUMBER, tone=lambda _: Token.SELL
        ),
        Column(Message("Declined"), lambda h: cells.lots(h.declined), Kind.NUMBER),
        Column(Message("Expires"), lambda h: f"{h.expires:%Y-%m-%d}", value=lambda h: h.expires),
        Column(
            Message("At expiry, if the future stays here"),
            at_expiry,
            tone=lambda h: Token.WARNING if h.in_the_money else Token.MUTED,
            stretch=True,
        ),
    ]


def at_expiry(holding: Holding) -> Message:
    series, exercised = holding.series, holding.long - holding.declined
    if holding.in_the_money is None:
        return Message("Not known: the future has no price")
    if not holding.in_the_money:
        return Message("Lapses")
    own = _trade(series, future_side(series, Side.BUY), exercised)
    written = _trade(series, future_side(series, Side.SELL), holding.short)
    if exercised and holding.short:
        return Message("Exercised: {own} · Likely assigned: {written}", own=own, written=written)
    if holding.short:
        return Message("Likely assigned: {trade}", trade=written)
    return Message("Exercised: {trade}", trade=own) if exercised else Message("Declined, so lapses")


def instructions(bench: Workbench) -> list[Column[Instructed]]:
    def result(item: Instructed) -> Message | str:
        series = bench.desk.venues.contract(item.symbol)
        if item.choice is Choice.DECLINE:
            return ""
        return _trade(series, future_side(series, Side.BUY), item.quantity)

    return [
        Column(Message("Time"), lambda i: bench.time(i.at), value=lambda i: i.at),
        Column(Message("Account"), lambda i: i.account),
        Column(Message("Option"), lambda i: short_symbol(i.symbol)),
        Column(Message("Instruction"), lambda i: _CHOICES[i.choice], bold=True),
        Column(Message("Lots"), lambda i: f"{i.quantity:,}", Kind.NUMBER),
        Column(Message("Future"), result),
        Column(
            Message("To withdraw"),
            lambda i: cells.countdown(i.deadline, bench.desk.clock.now()),
            value=lambda i: i.deadline,
            tip=lambda i: bench.time(i.deadline),
        ),
        Column(Message("By"), lambda i: i.by, hidden=True),
    ]


def endings(bench: Workbench) -> list[Column[OptionsEnded]]:
    def result(event: OptionsEnded) -> Message | str:
        series = bench.desk.venues.contract(event.symbol)
        side = side_created(event, series)
        return _trade(series, side, event.quantity) if side else ""

    return [
        Column(Message("Time"), lambda e: bench.time(e.at), value=lambda e: e.at),
        Column(Message("Account"), lambda e: e.account),
        Column(Message("Option"), lambda e: short_symbol(e.symbol)),
        Column(
            Message("Outcome"),
            lambda e: _FATES[e.fate],
            tone=lambda e: Token.WARNING if e.fate is Fate.ASSIGNED else None,
            bold=True,
        ),
        Column(Message("Lots"), lambda e: f"{e.quantity:,}", Kind.NUMBER),
        Column(Message("Future"), result, stretch=True),
    ]


def _trade(series: Contract, side: Side, lots: int) -> Message:
    values = {
        "lots": f"{lots:,}",
        "future": short_symbol(series.underlying or ""),
        "price": series.strike,
    }
    if side is Side.BUY:
        return Message("Buy {lots} {future} at {price}", **values)
    return Message("Sell {lots} {future} at {price}", **values)
