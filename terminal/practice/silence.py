"""Cancel-on-disconnect: cancels the orders of a user who asked for it and has gone quiet."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from terminal.api.base import Command
from terminal.api.commands import CancelOnSilence
from terminal.core.accounts import User
from terminal.core.events import Event
from terminal.core.market import Phase
from terminal.core.orders import OrderType
from terminal.practice.department import Department, Handler
from terminal.practice.memos import ClockMoved, SilenceWatched

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


@dataclass(slots=True)
class _Watch:
    seconds: int
    deadline: datetime


class SilenceWatch(Department):
    """Only the request is logged, not its renewals: after a restart the wait begins again."""

    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._watches: dict[tuple[str, str], _Watch] = {}  # by member and user name

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {CancelOnSilence: self._renew}

    def apply(self, event: Event) -> None:
        if isinstance(event, SilenceWatched):
            self._watches.pop((event.member, event.user), None)
            if event.seconds:
                deadline = max(event.at, self.exchange.now) + timedelta(seconds=event.seconds)
                self._watches[event.member, event.user] = _Watch(event.seconds, deadline)
        elif isinstance(event, ClockMoved):  # a jump of the practice clock is not silence
            for watch in self._watches.values():
                watch.deadline = max(watch.deadline, event.to + timedelta(seconds=watch.seconds))

    def next_due(self) -> datetime | None:
        return min((watch.deadline for watch in self._watches.values()), default=None)

    def on_time(self, at: datetime) -> None:
        for (member, user), watch in list(self._watches.items()):
            if watch.deadline > at:
                continue
            if again := self._cancel_orders(member, user, at):
                watch.deadline = again
            else:
                self.exchange.emit(SilenceWatched(at=at, member=member, user=user, seconds=0))

    def _renew(self, command: CancelOnSilence, user: User) -> None:
        now, watch = self.exchange.now, self._watches.get((user.member, user.name))
        if watch and watch.seconds == command.seconds:
            watch.deadline = now + timedelta(seconds=watch.seconds)
        elif watch or command.seconds:
            self.exchange.emit(
                SilenceWatched(at=now, member=user.member, user=user.name, seconds=command.seconds)
            )

    def _cancel_orders(self, member: str, user: str, at: datetime) -> datetime | None:
        """Spares loss-cuts. Returns when a closed market next takes the cancels that remain."""
        books, venues, later = self.exchange.books, self.exchange.venues, []
        for order in list(books.live.values()):
            request = order.request
            owner = (books.ledgers[request.account].account.member, order.dealer)
            if owner != (member, user) or request.type is OrderType.LOSS_CUT:
                continue
            session = venues.session(venues.contract(request.symbol), at)
            if session.phase is not Phase.CLOSED:
                self.exchange.cancel(order)
            elif session.until:
                later.append(session.until)
        return min(later, default=None)
