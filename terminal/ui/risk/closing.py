"""Closes lots, positions or an account, after one confirmation that lists all that will go."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from terminal.api.commands import DeclareCloseOut
from terminal.core.accounts import Closing
from terminal.core.events import ClosedOut
from terminal.core.money import format_money
from terminal.core.orders import OrderRequest, Side, Status
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.desk import Desk
from terminal.desk.narration import describe
from terminal.desk.notes import Severity
from terminal.desk.orders import Consent
from terminal.ui.kit import Workbench
from terminal.ui.trading.sending import send

_MOST_LINES = 24


@dataclass(frozen=True, slots=True)
class Target:
    account: str
    symbol: str | None = None
    lot: str | None = None


@dataclass(frozen=True, slots=True)
class Offset:
    """A close-out declaration."""

    account: str
    symbol: str
    quantity: int


@dataclass(frozen=True, slots=True)
class Plan:
    orders: tuple[OrderRequest, ...]
    offsets: tuple[Offset, ...] = ()


async def close(
    bench: Workbench, targets: Sequence[Target], wanted: Callable[[], bool] = lambda: True
) -> None:
    """`wanted` is asked after the confirmation, for a reason to close that may have passed."""
    desk, text = bench.desk, ""
    while (plans := _plans(desk, targets))[0].orders or plans[0].offsets:
        doubts = _doubts(desk, plans)
        choices = [tr("Send")]
        if len(plans) > 1:
            first = tr("Declare and send") if plans[0].orders else tr("Declare")
            choices = [first, tr("Trade both sides")]
        text += _question(desk, targets, plans, doubts)
        chosen = await bench.ask(tr("Close at the market"), text, [*choices, tr("Cancel")])
        if chosen is None or chosen == len(plans) or not wanted():
            return
        if _terms(_plans(desk, targets)) == _terms(plans):
            await _carry_out(bench, targets, chosen, doubts)
            return
        text = tr("The position changed while you were asked. Nothing has been sent.") + "\n\n"
    bench.tell(Message("There is nothing to close, or its closing orders are out already."))


def declaration(
    desk: Desk, account: str, symbol: str, quantity: int, lots: tuple[str, ...] = ()
) -> ClosedOut | Violation:
    """A close-out as the exchange would book it now, with its fee."""
    clearing, now = desk.venues[symbol].clearing, desk.clock.now()
    day = clearing.close_out_day(desk.venues.contract(symbol), now)
    if isinstance(day, Violation):
        return day
    declared = ClosedOut(
        at=now, account=account, id="", symbol=symbol, quantity=quantity, lots=lots, day=day
    )
    return replace(declared, fee=clearing.close_out_fee(desk.books.ledgers[account], declared))


def _plans(desk: Desk, targets: Sequence[Target]) -> list[Plan]:
    """The ways to do it, the cheapest first."""
    known = [target for target in targets if target.account in desk.books.ledgers]
    orders = [o for t in known for o in desk.orders.closing_orders(t.account, t.symbol, t.lot)]
    traded = Plan(tuple(_split(desk, orders)))
    whole = {(o.account, o.symbol, o.side): o.quantity for o in orders if o.lot is None}
    pairs = {
        (account, symbol): min(lots, whole[account, symbol, Side.BUY])
        for (account, symbol, side), lots in whole.items()
        if side is Side.SELL
        and (account, symbol, Side.BUY) in whole
        and desk.link.offers(DeclareCloseOut)
        and isinstance(declaration(desk, account, symbol, 1), ClosedOut)
    }
    if not pairs:
        return [traded]
    rest = [replace(o, quantity=o.quantity - pairs.get((o.account, o.symbol), 0)) for o in orders]
    offsets = tuple(Offset(*key, lots) for key, lots in pairs.items())
    return [Plan(tuple(_split(desk, rest)), offsets), traded]


def _split(desk: Desk, orders: Sequence[OrderRequest]) -> Iterator[OrderRequest]:
    for order in orders:
        terms = desk.books.terms.get(order.symbol)
        most = (terms and terms.max_order) or max(1, order.quantity)
        for done in range(0, order.quantity, most):
            yield replace(order, quantity=min(most, order.quantity - done))


def _terms(plans: Sequence[Plan]) -> object:
    """Where an exchange has no market orders the limit follows the book, which is no change."""
    return [([replace(order, price=None) for order in p.orders], p.offsets) for p in plans]


def _doubts(desk: Desk, plans: Sequence[Plan]) -> list[Violation]:
    verdicts = map(desk.orders.check, dict.fromkeys(o for plan in plans for o in plan.orders))
    return list(dict.fromkeys(v for each in verdicts for v in each.violations + each.warnings))


def _question(
    desk: Desk, targets: Sequence[Target], plans: Sequence[Plan], doubts: Sequence[Violation]
) -> str:
    parts = [_listed(desk, plans[0])]
    if len(plans) > 1:
        parts.append(tr("Or trade both sides, and pay the spread on the hedged lots:"))
        parts[-1] += "\n" + _listed(desk, plans[1])
    if any(
        t.lot and desk.books.ledgers[t.account].account.closing is Closing.FIFO for t in targets
    ):
        parts.append(tr("A FIFO account closes its oldest lots first, whichever are selected."))
    if doubts:
        parts.append("\n".join(f"⚠ {doubt.message}" for doubt in doubts[:_MOST_LINES]))
    return "\n\n".join(parts)


def _listed(desk: Desk, plan: Plan) -> str:
    lines = [_offset(desk, offset) for offset in plan.offsets]
    for order, alike in groupby(plan.orders):
        line = str(describe(order))
        if order.lot:
            line = tr("{order}, for lot {lot}", order=line, lot=order.lot)
        count = len(list(alike))
        lines.append(tr("{order}, {count} times", order=line, count=count) if count > 1 else line)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [tr("and {count} more", count=len(lines) - _MOST_LINES)]
    return "\n".join(lines)


def _offset(desk: Desk, offset: Offset) -> str:
    declared = declaration(desk, offset.account, offset.symbol, offset.quantity)
    if isinstance(declared, Violation):
        return str(declared.message)
    currency = desk.venues.contract(offset.symbol).margin_currency
    return tr(
        "{account}: Declare {quantity} {symbol} long against short, fee {fee} {currency}",
        account=offset.account,
        quantity=offset.quantity,
        symbol=offset.symbol,
        fee=format_money(declared.fee, currency),
        currency=currency,
    )


async def _carry_out(
    bench: Workbench, targets: Sequence[Target], chosen: int, seen: Sequence[Violation]
) -> None:
    desk = bench.desk
    plan = _plans(desk, targets)[chosen]
    for offset in plan.offsets:
        if await desk.close_out(offset.account, offset.symbol, offset.quantity):
            return  # the desk has said why
    stopped: set[tuple[str, str]] = set()
    for order in plan.orders:
        if (order.account, order.symbol) in stopped:
            continue
        if not _still_closes(desk, order):
            text = Message("Not sent, since the position changed: {order}", order=describe(order))
            bench.tell(text, Severity.WARNING)
            continue
        verdict = desk.orders.check(order)
        if not verdict.violations and all(w in seen for w in verdict.warnings):
            desk.orders.submit(order, consent=Consent(warnings=True))
        elif (sent := await send(bench, order)) is None or sent.status is Status.REFUSED:
            stopped.add((order.account, order.symbol))


def _still_closes(desk: Desk, order: OrderRequest) -> bool:
    """An earlier step may have waited, and a FIFO account would turn the other way."""
    left = desk.orders.closing_orders(order.account, order.symbol)
    return any(o.side is order.side and o.quantity >= order.quantity for o in left)
