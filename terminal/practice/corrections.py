"""Error trades: reviews an application, then takes the wrong trade out and books the right one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from terminal.api.base import Command
from terminal.api.block_rules import unfair
from terminal.api.blocks import BlockService, BlockServiceSet
from terminal.api.correction_rules import PRACTICE, bookings, check_correction, due
from terminal.api.corrections import (
    ApplyForCorrection,
    Correction,
    CorrectionReported,
    CorrectionStatus,
    CorrectionTerms,
    Trade,
)
from terminal.core.accounts import User
from terminal.core.events import Event, TradeReversed
from terminal.core.orders import Origin
from terminal.core.violations import Code, Violation
from terminal.practice.department import Department, Handler
from terminal.practice.implied import leg_prices
from terminal.practice.users import OPERATOR, not_your_account

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


class CorrectionOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._service = BlockService()
        self._pending: dict[str, Correction] = {}

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {ApplyForCorrection: self._apply_once}

    def apply(self, event: Event) -> None:
        match event:
            case CorrectionReported(correction=item) if item.status is CorrectionStatus.PENDING:
                self._pending[item.reference] = item
            case CorrectionReported(correction=item):
                del self._pending[item.reference]
            case BlockServiceSet():
                self._service = event.service

    def next_due(self) -> datetime | None:
        return min(map(self._due, self._pending.values()), default=None)

    def on_time(self, at: datetime) -> None:
        for item in [item for item in self._pending.values() if self._due(item) <= at]:
            if violations := tuple(self._review(item)):
                status = CorrectionStatus.DISAPPROVED
            else:
                status = CorrectionStatus.APPROVED
                self._book(item)
            self._report(replace(item, status=status, violations=violations))

    def _due(self, item: Correction) -> datetime:
        """One that came in time is decided in time for its day's settlement."""
        return min(item.applied_at + timedelta(seconds=self._service.review_seconds), item.deadline)

    def _apply_once(self, command: ApplyForCorrection, user: User) -> Sequence[Violation]:
        if (ledger := self.exchange.ledger(command.terms.right.account, user)) is None:
            return [not_your_account()]
        key = f"correction {ledger.account.member} {ledger.account.makes_markets} {command.id}"
        return self.exchange.once(key, lambda: self._take(command.terms, user))

    def _take(self, terms: CorrectionTerms, user: User) -> list[Violation]:
        exchange, books, now = self.exchange, self.exchange.books, self.exchange.now
        found = list(check_correction(books, terms, user, now))
        if not found and (when := due(books, terms, now)):
            item = Correction(
                reference=exchange.new_id("E"),
                dealer=user.name,
                terms=terms,
                wrong=Trade.of(books.fills[terms.fill_id]) if terms.fill_id else None,
                day=when[0],
                applied_at=now,
                deadline=when[1],
            )
            self._report(item)
            self.on_time(now)
        return found

    def _review(self, item: Correction) -> Iterator[Violation]:
        books, right, wrong = self.exchange.books, item.terms.right, item.wrong
        yield from check_correction(books, item.terms, OPERATOR, item.applied_at)
        if wrong and wrong.symbol == right.symbol:
            market = wrong.price
        else:
            market = books.marks(self.exchange.depths()).mid(right.symbol) or right.price
        contract = books.venues.contract(right.symbol)
        yield from self.exchange.floor.check_price(right.symbol, right.price)
        if contract.legs:
            yield from self._review_legs(right)
        elif text := unfair(contract, right.price, market, self._service.tolerance):
            yield Violation(Code.PRICE_BAND, "price", PRACTICE, text)

    def _review_legs(self, right: Trade) -> Iterator[Violation]:
        """A strategy's price may be near zero, so it is judged by those that its legs would get."""
        marks = self.exchange.books.marks(self.exchange.depths())
        for leg in self._legs(right):
            contract = self.exchange.venues.contract(leg.symbol)
            if text := unfair(contract, leg.price, marks.mid(leg.symbol), self._service.tolerance):
                yield Violation(Code.PRICE_BAND, "price", PRACTICE, text)

    def _legs(self, trade: Trade) -> list[Trade]:
        """JGB Options Rule 29.3. They are priced as in the order book."""
        floor = self.exchange.floor
        legs = floor.legs(floor.market(trade.symbol))
        prices = (legs and leg_prices(legs, trade.price)) or []
        return [
            replace(
                trade,
                symbol=market.contract.symbol,
                side=trade.side if ratio > 0 else trade.side.opposite,
                quantity=trade.quantity * abs(ratio),
                price=price,
            )
            for (market, ratio), price in zip(legs, prices, strict=False)
        ]

    def _book(self, item: Correction) -> None:
        exchange, fill_id = self.exchange, item.terms.fill_id
        if item.wrong and fill_id:
            account = item.wrong.account
            exchange.emit(
                TradeReversed(at=exchange.now, account=account, fill_id=fill_id, day=item.day)
            )
        booked = bookings(item.terms, item.wrong)
        for trade in [part for each in booked for part in (each, *self._legs(each))]:
            exchange.trade(
                trade.account,
                trade.symbol,
                trade.side,
                trade.quantity,
                trade.price,
                origin=Origin.CORRECTION,
                effect=trade.effect,
                day=item.day,
            )

    def _report(self, item: Correction) -> None:
        account = (item.wrong or item.terms.right).account
        self.exchange.emit(
            CorrectionReported(at=self.exchange.now, account=account, correction=item)
        )
