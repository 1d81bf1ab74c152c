"""After an option trade: takes its confirmation and open or close, and cancels it on request."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from terminal.api import trades as api
from terminal.api.base import Command
from terminal.api.correction_rules import PRACTICE
from terminal.api.giveups import GiveUpReported
from terminal.core.accounts import User
from terminal.core.events import EffectGiven, Event, Settled, Traded, TradeReversed
from terminal.core.orders import Fill, Origin
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.department import Department, Handler
from terminal.practice.memos import Matched
from terminal.practice.users import not_your_account
from terminal.venues.aftertrade import after_trade

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


class TradeOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._confirmed: set[str] = set()
        self._matches: dict[str, list[str]] = {}  # by fill: all that stand or fall with it
        self._match: list[str] = []  # the one that is being booked
        self._legs_to_come = 0  # its lots

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {
            api.ConfirmTrades: self._confirm,
            api.GiveEffect: self._give_effect,
            api.CancelTrade: self._cancel,
        }

    def apply(self, event: Event) -> None:
        match event:
            case Traded(fill=fill) if after_trade(self.exchange.venues[fill.symbol]):
                self._group(fill)
            case Matched() if self._match and not self._legs_to_come:
                self._match = []
            case GiveUpReported(give_up=item) if item.new_fill and item.fill.id in self._matches:
                if item.new_fill not in self._matches:
                    self._matches[item.new_fill] = match = self._matches[item.fill.id]
                    match.append(item.new_fill)
            case api.TradesConfirmed():
                self._confirmed.update(event.fills)
            case Settled() if after_trade(self.exchange.venues[event.venue]):
                fills = self.exchange.books.fills
                self._matches = {
                    k: m for k, m in self._matches.items() if fills[k].day >= event.day
                }

    def _group(self, fill: Fill) -> None:
        """A match ends when it is printed and its strategies have all their legs."""
        if fill.origin is Origin.STRATEGY and self._legs_to_come:
            self._legs_to_come -= fill.quantity
        elif fill.origin is Origin.BOOK and fill.order_id:
            legs = self.exchange.venues.contract(fill.symbol).legs
            self._legs_to_come += fill.quantity * sum(abs(ratio) for _, ratio in legs)
        else:
            return
        self._match.append(fill.id)
        self._matches[fill.id] = self._match

    def _confirm(self, command: api.ConfirmTrades, user: User) -> Iterator[Violation]:
        exchange, books = self.exchange, self.exchange.books
        fills = [books.fills.get(id) for id in command.fills]
        if exchange.ledger(command.account, user) is None:
            yield not_your_account()
        elif not all(
            f and f.account == command.account and api.procedures(books, f) for f in fills
        ):
            text = Message("Choose an option trade of one of your accounts.")
            yield Violation(Code.STATE, "fills", api.AFTER_TRADE, text)
        elif new := tuple(id for id in dict.fromkeys(command.fills) if id not in self._confirmed):
            exchange.emit(
                api.TradesConfirmed(
                    at=exchange.now, account=command.account, fills=new, by=user.name
                )
            )

    def _give_effect(self, command: api.GiveEffect, user: User) -> Iterable[Violation]:
        exchange = self.exchange

        def act() -> list[Violation]:
            found = list(api.check_effect(exchange.books, command, user, exchange.now))
            if not found and exchange.books.fills[command.fill_id].effect is not command.effect:
                terms = command.model_dump(exclude={"id"})
                exchange.emit(EffectGiven(at=exchange.now, by=user.name, **terms))
            return found

        if exchange.ledger(command.account, user) is None:
            return [not_your_account()]
        return exchange.once(f"effect\n{command.account}\n{command.id}", act)

    def _cancel(self, command: api.CancelTrade, user: User) -> Iterable[Violation]:
        """Rule 13-2.3: as if never made. Its orders do not come back to life."""
        exchange, books, now = self.exchange, self.exchange.books, self.exchange.now
        found = api.standing_trade(books, command.account, command.fill_id, user)
        if isinstance(found, Violation):
            return [found]
        fill, venue = found
        if fill.id not in self._matches or now >= venue.deadlines(fill).effect:
            text = Message(
                "This exchange cancels trades of the order book, until {time}.",
                time=venue.deadlines(fill).effect,
            )
            return [Violation(Code.STATE, "fill_id", PRACTICE, text)]
        gone = books.image.reversed_fills
        fills = [books.fills[id] for id in self._matches[fill.id] if id not in gone]
        if any(violation for each in fills for violation in api.used_up(books, each)):
            text = Message("Lots of trade {id} have been exercised or assigned since.", id=fill.id)
            return [Violation(Code.QUANTITY, "fill_id", PRACTICE, text)]
        for each in reversed(fills):
            # A future's variation is paid at the close, and comes back on the next day.
            day = each.day if api.procedures(books, each) else venue.trading_day(now)
            exchange.emit(
                TradeReversed(
                    at=now, account=each.account, fill_id=each.id, day=day, explained=True
                )
            )
            exchange.emit(
                api.TradeCancelled(at=now, account=each.account, fill=each, cause=command.cause)
            )
        exchange.advance()  # a give-up of it is void at once
        return []
