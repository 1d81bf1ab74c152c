"""Gives notices: halts, new margin rates, special holidays and changed hours."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

from terminal.api.base import Command
from terminal.api.notices import GiveNotice
from terminal.api.practice import Publish
from terminal.core.accounts import User
from terminal.core.contracts import Contract
from terminal.core.events import Announced, DayChanged
from terminal.core.market import Terms
from terminal.core.money import format_money
from terminal.core.notices import DayChange, Subject
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.controls import unlisted
from terminal.practice.department import Department, Handler
from terminal.venues.editions import in_force
from terminal.venues.traits import TakesDayChanges

_NOTICES = "Exchange notices"
_FURTHEST = timedelta(days=366)


class NoticeBoard(Department):
    def handlers(self) -> Mapping[type[Command], Handler]:
        return {GiveNotice: self._give}

    def _give(self, notice: GiveNotice, user: User) -> tuple[Violation, ...]:
        return self.exchange.once(f"notice {notice.id}", lambda: self._announce(notice))

    def _announce(self, notice: GiveNotice) -> Iterator[Violation]:
        contract = self.exchange.venues.find(notice.symbol)
        text = self._carry_out(notice, contract) if contract else unlisted(notice.symbol)
        if isinstance(text, Violation):
            yield text
            return
        if notice.remark and notice.subject is not Subject.GENERAL:
            text = Message("{notice} {remark}", notice=text, remark=notice.remark)
        self.exchange.emit(Announced(at=self.exchange.now, subject=notice.subject, text=text))

    def _carry_out(self, notice: GiveNotice, contract: Contract) -> Message | Violation:
        exchange, symbol = self.exchange, contract.symbol
        match notice:
            case GiveNotice(subject=Subject.HALT | Subject.RESUMPTION):
                halted = notice.subject is Subject.HALT
                terms = exchange.books.terms.get(symbol) or Terms(symbol=symbol)
                exchange.publish_terms([replace(terms, halted=halted)])
                if halted:
                    return Message("Trading in {symbol} is halted.", symbol=symbol)
                return Message("Trading in {symbol} has resumed.", symbol=symbol)
            case GiveNotice(subject=Subject.MARGIN) if notice.margin is not None:
                refusal = exchange.publish(Publish(symbol=symbol, margin=notice.margin))
                text = Message(
                    "The margin rate of {symbol} is now {amount} {currency} a lot.",
                    symbol=symbol,
                    amount=format_money(notice.margin, contract.margin_currency),
                    currency=contract.margin_currency,
                )
                return refusal[0] if refusal else text
            case GiveNotice(subject=Subject.HOLIDAY, day=date() as day):
                return self._change(DayChange(contract.venue, day))
            case GiveNotice(subject=Subject.HOURS, day=date() as day) if notice.hours:
                return self._change(DayChange(contract.venue, day, notice.hours))
            case GiveNotice(subject=Subject.GENERAL) if notice.remark:
                return Message("{remark}", remark=notice.remark)
        return _refusal(Message("The notice lacks its rate, day, hours or words. Fill them in."))

    def _change(self, change: DayChange) -> Message | Violation:
        now = self.exchange.now
        venue = in_force(self.exchange.venues[change.venue], now)
        if not isinstance(venue, TakesDayChanges):
            text = Message("Change this exchange's days with a rulebook amendment instead.")
            return _refusal(text)
        if abs(change.day - now.date()) > _FURTHEST:
            return _refusal(Message("Choose a day within a year."))
        if objection := venue.objection_to(change, now):
            return _refusal(objection)
        self.exchange.emit(DayChanged(at=now, change=change))
        self.exchange.reschedule()
        if change.hours is None:
            return Message("{venue} is closed on {day}.", venue=change.venue, day=change.day)
        return Message(
            "On {day}, {venue} matches from {opens} to {closes}.",
            venue=change.venue,
            day=change.day,
            opens=f"{change.hours[0]:%H:%M}",
            closes=f"{change.hours[1]:%H:%M}",
        )


def _refusal(text: Message) -> Violation:
    return Violation(Code.STATE, "notice", _NOTICES, text)
