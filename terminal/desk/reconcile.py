"""Compares the desk's books with the exchange's, as of the same event."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from operator import attrgetter

from terminal.core.labels import label
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO, format_money
from terminal.core.orders import Fill, Order, Status
from terminal.core.text import Message
from terminal.desk.aftertrade.words import trade
from terminal.desk.state import DeskState
from terminal.venues.books import BooksImage

Difference = tuple[str, Message, Message, Message]  # account, subject, ours, theirs

_COMPARED = timedelta(days=6)  # a snapshot has a week of fills
_NONE = Message("none")
_compared = attrgetter("status", "filled", "request.quantity")  # all that `_order` tells


def differences(ours: BooksImage, theirs: BooksImage, now: datetime) -> Iterator[Difference]:
    for account in sorted(ours.ledgers.keys() | theirs.ledgers.keys()):
        mine, other = ours.ledgers.get(account), theirs.ledgers.get(account)
        if mine is None or other is None:
            there = Message("open")
            yield account, Message("Account"), there if mine else _NONE, there if other else _NONE
        if mine != other and (known := mine or other):
            yield from _ledgers(mine or Ledger(known.account), other or Ledger(known.account))
    unlike = [id for id, order in ours.orders.items() if not _agree(order, theirs.orders.get(id))]
    for order_id in sorted([*unlike, *(theirs.orders.keys() - ours.orders.keys())]):
        yield from _orders(ours.orders.get(order_id), theirs.orders.get(order_id))
    for fill_id in sorted(ours.fills.keys() | theirs.fills.keys()):
        booked, reported = ours.fills.get(fill_id), theirs.fills.get(fill_id)
        if booked != reported and (fill := booked or reported) and now - fill.at < _COMPARED:
            yield fill.account, Message("Fill {id}", id=fill_id), _fill(booked), _fill(reported)


def forgotten(state: DeskState, link: str) -> Iterator[Difference]:
    """What the desk gives up when the exchange has started its events afresh."""
    gone = Message("none: the exchange's records have restarted")
    for ledger in state.books.ledgers.values():
        for symbol in ledger.positions if state.is_at(link, ledger.account.id) else ():
            subject = Message("Position in {symbol}", symbol=symbol)
            yield ledger.account.id, subject, _position(ledger, symbol), gone
    for item in state.live.values():
        if state.is_at(link, account := item.request.account):
            yield account, Message("Order {id}", id=item.id), label(item.status), gone


def _ledgers(ours: Ledger, theirs: Ledger) -> Iterator[Difference]:
    found: list[tuple[Message, Message, Message]] = []
    for currency in sorted(ours.cash.keys() | theirs.cash.keys()):
        subject = Message("{currency} cash", currency=currency)
        found.append((subject, _cash(ours, currency), _cash(theirs, currency)))
    for symbol in sorted(ours.positions.keys() | theirs.positions.keys()):
        subject = Message("Position in {symbol}", symbol=symbol)
        found.append((subject, _position(ours, symbol), _position(theirs, symbol)))
    found = [row for row in found if row[1] != row[2]]
    if not found and (ours.positions, ours.realised) != (theirs.positions, theirs.realised):
        found.append((Message("Lots and P&L"), Message("as computed"), Message("different")))
    return ((ours.account.id, *row) for row in found)


def _agree(ours: Order, theirs: Order | None) -> bool:
    return theirs is not None and _compared(ours) == _compared(theirs)


def _orders(ours: Order | None, theirs: Order | None) -> Iterator[Difference]:
    # An order in flight, or of unknown fate, is settled by asking rather than by comparing.
    live = [order for order in (ours, theirs) if order and order.status is Status.WORKING]
    both = ours is not None and theirs is not None
    if (order := ours or theirs) and (live or both) and _order(ours) != _order(theirs):
        subject = Message("Order {id}", id=order.id)
        yield order.request.account, subject, _order(ours), _order(theirs)


def _cash(ledger: Ledger, currency: str) -> Message:
    return Message("{amount}", amount=format_money(ledger.cash.get(currency, ZERO), currency))


def _position(ledger: Ledger, symbol: str) -> Message:
    position = ledger.position(symbol)
    return Message("{long} long, {short} short", long=position.long, short=position.short)


def _order(order: Order | None) -> Message:
    if order is None:
        return _NONE
    return Message(
        "{status}, {filled} of {quantity} filled",
        status=label(order.status),
        filled=order.filled,
        quantity=order.request.quantity,
    )


def _fill(fill: Fill | None) -> Message:
    return trade(fill) if fill else _NONE
