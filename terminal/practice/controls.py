"""What only a practice exchange lets its users do: move its clock and set its prices."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from terminal.api.base import Command
from terminal.api.practice import MoveClock, Publish, SetQuote
from terminal.core.accounts import User
from terminal.core.market import Terms
from terminal.core.orders import Duration, OrderRequest, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.department import Department, Handler
from terminal.practice.memos import ClockMoved, ClosePublished
from terminal.venues.registry import LISTED_CONTRACTS

_PRACTICE = "Practice exchange"
_LONGEST_MOVE = timedelta(days=1100)  # every close on the way is settled before the reply
_MOST_PER_LOT = Decimal(10**9)  # keeps the largest position's P&L within Decimal's digits


class Controls(Department):
    def handlers(self) -> Mapping[type[Command], Handler]:
        return {MoveClock: self._move_clock, SetQuote: self._set_quote, Publish: self._publish}

    def _move_clock(self, command: MoveClock, user: User) -> Iterator[Violation]:
        exchange = self.exchange
        if command.to < exchange.now:
            text = Message("The clock never goes back. It is {now}.", now=exchange.now)
            yield Violation(Code.STATE, "to", _PRACTICE, text)
        elif command.to - exchange.now > _LONGEST_MOVE:
            text = Message("Move the clock at most {days} days at a time.", days=_LONGEST_MOVE.days)
            yield Violation(Code.STATE, "to", _PRACTICE, text)
        else:
            exchange.emit(ClockMoved(at=exchange.now, to=command.to))
            exchange.clock.set(max(command.to, exchange.clock.now()))
            exchange.advance()
            exchange.floor.serial += 1  # so that the market streams bring the new time at once

    def _set_quote(self, command: SetQuote, user: User) -> Iterator[Violation]:
        exchange, symbol = self.exchange, command.symbol
        if exchange.venues.find(symbol) is None:
            yield unlisted(symbol)
            return
        for field, levels in (("bids", command.bids), ("asks", command.asks)):
            for price, _ in levels:
                order = OrderRequest(
                    symbol=symbol, side=Side.BUY, quantity=1, price=price, duration=Duration.DAY
                )
                for violation in exchange.venues.check(order, exchange.now):
                    if violation.code in (Code.PRICE, Code.TICK):
                        yield replace(violation, field=field)
                        return
                for violation in exchange.floor.check_price(symbol, price):
                    yield replace(violation, field=field)
                    return
        exchange.set_quote(symbol, command.bids, command.asks)

    def _publish(self, command: Publish, user: User) -> Iterator[Violation]:
        exchange, symbol = self.exchange, command.symbol
        if violations := list(self._check_figures(command)):
            yield from violations
            return
        if changes := command.model_dump(
            include={"margin", "band", "max_order"}, exclude_none=True
        ):
            old = exchange.books.terms.get(symbol) or Terms(symbol=symbol)
            exchange.publish_terms([replace(old, **changes)])
        if command.settlement is not None or command.swap is not None:
            published = ClosePublished(
                at=exchange.now, symbol=symbol, settlement=command.settlement, swap=command.swap
            )
            exchange.emit(published)

    def _check_figures(self, command: Publish) -> Iterator[Violation]:
        if self.exchange.venues.find(command.symbol) is None:
            yield unlisted(command.symbol)
        for field, amount, least in (
            ("margin", command.margin, 0),
            ("swap", command.swap, -_MOST_PER_LOT),
        ):
            if amount is not None and not least <= amount <= _MOST_PER_LOT:
                text = Message(
                    "Enter an amount from {least} to {most}.",
                    least=f"{least:,}",
                    most=f"{_MOST_PER_LOT:,}",
                )
                yield Violation(Code.QUANTITY, field, _PRACTICE, text)
        if command.settlement is not None and command.settlement < 0:
            text = Message("A settlement price cannot be negative.")
            yield Violation(Code.PRICE, "settlement", _PRACTICE, text)
        if command.band and command.band[0] > command.band[1]:
            text = Message("Give the band's lowest price first.")
            yield Violation(Code.PRICE_BAND, "band", _PRACTICE, text)


def unlisted(symbol: str) -> Violation:
    text = Message("“{text}” is not a listed contract. Write one such as TFX:USD/JPY.", text=symbol)
    return Violation(Code.SYMBOL, "symbol", LISTED_CONTRACTS, text)
