"""What can follow an option trade: its confirmation, open or close, and its cancellation."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Literal

from pydantic import Field

from terminal.api.base import Command, Id
from terminal.api.practice import PracticeCommand
from terminal.core.accounts import Closing, Right, User
from terminal.core.events import AccountEvent, EffectGiven
from terminal.core.orders import Effect, Fill, Origin
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.aftertrade import AfterTradeVenue, after_trade
from terminal.venues.books import Books, BooksImage

AFTER_TRADE = "After-trade procedures"
MOST_CONFIRMED = 200  # in one command


class Cause(StrEnum):
    ERRONEOUS_ORDER = "erroneous-order"
    LOST_RECORDS = "lost-records"


class ConfirmTrades(Command):
    """Says that the particulars of option trades have been checked."""

    route = "trades/confirm"
    right = Right.DECLARE

    account: Id
    fills: tuple[Id, ...] = Field(min_length=1, max_length=MOST_CONFIRMED)


class GiveEffect(Command):
    """Says, after an option trade on a designated account, whether it opens or closes."""

    route = "trades/effect"
    right = Right.DECLARE

    id: Id
    account: Id
    fill_id: Id
    effect: Effect


class CancelTrade(PracticeCommand):
    """Has the exchange cancel an option trade, on both sides and with any other legs."""

    route = "practice/cancel-trade"

    account: Id
    fill_id: Id
    cause: Cause = Cause.ERRONEOUS_ORDER


@dataclass(frozen=True, kw_only=True)
class TradesConfirmed(AccountEvent):
    kind: Literal["trades-confirmed"] = "trades-confirmed"
    fills: tuple[str, ...]
    by: str = ""


@dataclass(frozen=True, kw_only=True)
class TradeCancelled(AccountEvent):
    """Why a trade has just been reversed: the exchange has nullified it."""

    kind: Literal["trade-cancelled"] = "trade-cancelled"
    fill: Fill
    cause: Cause


TradeEvent = TradesConfirmed | TradeCancelled
COMMANDS: tuple[type[Command], ...] = (ConfirmTrades, GiveEffect, CancelTrade)


def procedures(books: Books, fill: Fill) -> AfterTradeVenue | None:
    """The fill's exchange, if it is an option trade that these procedures cover."""
    venue = after_trade(books.venues[fill.symbol])
    traded = fill.origin is not Origin.EXERCISE
    return venue if venue and traded and books.venues.contract(fill.symbol).option else None


def standing_trade(
    books: Books, account: str, fill_id: str, user: User
) -> tuple[Fill, AfterTradeVenue] | Violation:
    """The same refusal whether the fill does not exist or is someone else's."""
    fill, ledger = books.fills.get(fill_id), books.ledgers.get(account)
    ours = fill and ledger and fill.account == account and user.sees(ledger.account)
    if not (fill and ours and (venue := procedures(books, fill))):
        text = Message("Choose an option trade of one of your accounts.")
        return Violation(Code.STATE, "fill_id", AFTER_TRADE, text)
    if fill.id in books.image.reversed_fills:
        text = Message("Trade {id} has been given up, corrected or cancelled.", id=fill.id)
        return Violation(Code.STATE, "fill_id", AFTER_TRADE, text)
    return fill, venue


def used_up(books: Books, fill: Fill) -> Iterator[Violation]:
    """Lots that have since become futures cannot leave the account."""
    ledger = books.ledgers[fill.account]
    logs = filter(None, (ledger.closed.get(fill.symbol), ledger.today.get(fill.symbol)))
    entries = [entry for log in logs for entry in log.entries]
    later = entries[entries.index(fill) :] if fill in entries else entries
    ended = any(
        isinstance(x, Fill) and x.origin is Origin.EXERCISE and x.side is not fill.side
        for x in later
    )
    if ended and ledger.position(fill.symbol).held(fill.side) < fill.quantity:
        text = Message("Lots of trade {id} have been exercised or assigned since.", id=fill.id)
        yield Violation(Code.QUANTITY, "fill_id", AFTER_TRADE, text)


def check_effect(
    books: Books, command: GiveEffect, user: User, at: datetime
) -> Iterator[Violation]:
    if isinstance(
        found := standing_trade(books, command.account, command.fill_id, user), Violation
    ):
        yield found
        return
    fill, venue = found
    rule, deadline = venue.after_trade_rules["effect"], venue.deadlines(fill).effect
    if books.ledgers[fill.account].account.closing is Closing.FIFO:
        text = Message("{account} is FIFO: its trades net by themselves.", account=fill.account)
        yield Violation(Code.ACCOUNT, "account", rule, text)
    elif at >= deadline:
        text = Message(
            "Open or close could be given until {time}. Declare a close-out instead.", time=deadline
        )
        yield Violation(Code.SESSION, "fill_id", rule, text)
    elif command.effect is Effect.CLOSE and not _closes_in_full(books, fill, at):
        text = Message(
            "Trade {id} cannot close {lots} lots: too few were open against it when it was made, "
            "or its own have been closed since.",
            id=fill.id,
            lots=fill.quantity,
        )
        yield Violation(Code.QUANTITY, "effect", rule, text)


def _closes_in_full(books: Books, fill: Fill, at: datetime) -> bool:
    """Tried on a copy, since the trades that came after it are booked again too."""
    if fill.effect is Effect.CLOSE:
        return True
    ledger = books.ledgers[fill.account]
    image = BooksImage(
        ledgers={fill.account: deepcopy(ledger)},
        fills={fill.id: fill},
        terms=books.terms,
        settlements=books.settlements,
        day_changes=books.image.day_changes,
    )
    trial = Books(books.venues, image)
    trial.apply(EffectGiven(at=at, account=fill.account, fill_id=fill.id, effect=Effect.CLOSE))
    after = trial.ledgers[fill.account].position(fill.symbol)
    return after.long == ledger.position(fill.symbol).long - fill.quantity
