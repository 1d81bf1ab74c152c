"""A venue whose rulebook data changes on given days. Each time is answered by its own edition."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import takewhile
from typing import Any

from terminal.core.contracts import Contract
from terminal.core.events import ClosedOut, Settled
from terminal.core.market import MarketState, Phase, Session
from terminal.core.orders import Duration, Fill, OrderRequest
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.registry import LISTED_CONTRACTS
from terminal.venues.venue import Appointment, Milestone, Venue

_LONGEST_BREAK = timedelta(days=30)
_NOT_LISTED = Session(phase=Phase.CLOSED, trading_day=None, until=None, opens_at=None)


@dataclass(frozen=True)
class Edition:
    venue: Venue
    effective: date = date.min  # its first trading day

    def closed_before(self, day: date) -> datetime:
        """When, by this edition, the last trading day before `day` is settled."""
        midnight = datetime.combine(day, time(), self.venue.zone)
        earlier = takewhile(lambda a: a.day < day, self.venue.agenda(midnight - _LONGEST_BREAK))
        return max((a.at for a in earlier if a.milestone is Milestone.SETTLEMENT), default=midnight)

    @cached_property
    def begins(self) -> datetime:
        return self.closed_before(self.effective)


class _Forwarder:
    """Has every method of `model`, and passes each call to the object that `choose` picks."""

    def __init__(self, model: object, choose: Callable[[Sequence[object]], object]) -> None:
        self._choose = choose
        # Set one by one, so that isinstance sees the same protocols here as on the model.
        for name in dir(type(model)):
            if name.startswith("_") or hasattr(type(self), name):
                continue
            if callable(member := getattr(type(model), name)):
                setattr(self, name, self._forward(name))
            elif not isinstance(member, property | cached_property):
                setattr(self, name, member)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._choose(()), name)

    def _forward(self, name: str) -> Callable[..., Any]:
        def call(*args: object, **named: object) -> Any:
            return getattr(self._choose([*args, *named.values()]), name)(*args, **named)

        return call


class Amended(_Forwarder):
    """An edition takes over as the last trading day before its effective date is settled.

    A question that names no time is answered as of `now()`, or by the last edition.
    """

    def __init__(self, editions: Sequence[Edition]) -> None:
        self._editions = editions
        self.now: Callable[[], datetime] | None = None
        first = editions[0].venue
        self.code = first.code
        self.clearing = _Forwarder(first.clearing, lambda args: self._for(args).clearing)
        super().__init__(first, self._for)

    def in_force(self, at: datetime) -> Venue:
        return self._editions[self._index(at)].venue

    def contract(self, symbol: str) -> Contract | None:
        """On today's terms; on its last ones if it has expired, or its first if it is to come."""
        present = self._present()
        for index, edition in enumerate(self._editions):
            contract = edition.venue.contract(symbol)
            if contract and (index >= present or self._ends_in(index, contract)):
                return contract
        return None

    def session(self, contract: Contract, at: datetime) -> Session:
        index = self._index(at)
        session = self._session(index, contract.symbol, at)
        while session.phase is Phase.CLOSED and session.until and index < len(self._handovers):
            if session.until < self._handovers[index]:
                break
            session = self._session(index + 1, contract.symbol, self._handovers[index])
            if session.phase is not Phase.CLOSED:
                return _closed(self._handovers[index], session)
            index += 1
        return session

    def agenda(self, after: datetime) -> Iterator[Appointment]:
        for index in range(self._index(after), len(self._editions)):
            edition = self._editions[index]
            for appointment in edition.venue.agenda(after):
                if index < len(self._handovers) and appointment.at > self._handovers[index]:
                    after = self._handovers[index]
                    break
                if appointment.day >= edition.effective:
                    yield appointment

    def check(self, order: OrderRequest, market: MarketState) -> Iterator[Violation]:
        venue = self.in_force(market.at)
        if contract := venue.contract(market.contract.symbol):
            yield from venue.check(order, replace(market, contract=contract))
        else:
            text = Message("{symbol} is not listed yet.", symbol=market.contract.symbol)
            yield Violation(Code.SYMBOL, "symbol", LISTED_CONTRACTS, text)

    def expiry(self, order: OrderRequest, market: MarketState) -> datetime | None:
        """An order that lives into a later edition ends by that one's hours and holidays."""
        end = None
        for index in range(self._index(market.at), len(self._editions)):
            edition = self._editions[index]
            if end and end <= self._handovers[index - 1]:
                break
            if contract := edition.venue.contract(market.contract.symbol):
                later = edition.venue.expiry(order, replace(market, contract=contract))
                passed = end and later and later <= edition.begins
                is_gtd = order.duration is Duration.GTD
                end = self._handovers[index - 1] if passed and not is_gtd else later
        return end

    @cached_property
    def _handovers(self) -> list[datetime]:
        """When each edition but the last gives way."""
        handovers: list[datetime] = []
        for old, new in zip(self._editions, self._editions[1:], strict=False):
            handovers.append(max([old.closed_before(new.effective), *handovers[-1:]]))
        return handovers

    def _index(self, at: datetime) -> int:
        return bisect_right(self._handovers, at)

    def _present(self) -> int:
        return self._index(self.now()) if self.now else len(self._editions) - 1

    def _for(self, arguments: Sequence[object]) -> Venue:
        """The edition that a call is about. A trade or a close goes by its trading day."""
        for argument in arguments:
            match argument:
                case Fill(day=day) | Settled(day=day) | ClosedOut(day=day):
                    return next(e.venue for e in reversed(self._editions) if e.effective <= day)
                case MarketState(at=at) | (datetime() as at):
                    return self.in_force(at)
        return self._editions[self._present()].venue

    def _ends_in(self, index: int, contract: Contract) -> bool:
        return (contract.last_trading_day or date.max) < self._editions[index + 1].effective

    def _session(self, index: int, symbol: str, at: datetime) -> Session:
        edition = self._editions[index]
        contract = edition.venue.contract(symbol)
        if contract is None:
            return _NOT_LISTED
        if index and at < edition.begins:  # its later close must not reopen a settled day
            session = edition.venue.session(contract, edition.begins)
            return session if session.phase is Phase.CLOSED else _closed(edition.begins, session)
        return edition.venue.session(contract, at)


def _closed(until: datetime, then: Session) -> Session:
    return replace(_NOT_LISTED, until=until, opens_at=then.opens_at, name=then.name)


def in_force(venue: Venue, at: datetime) -> Venue:
    """The venue as its rulebook stands at that time."""
    return venue.in_force(at) if isinstance(venue, Amended) else venue


def keep_time(venues: Iterable[Venue], now: Callable[[], datetime]) -> None:
    """Tells amended venues whose clock says which tick, say, a contract has now."""
    for venue in venues:
        if isinstance(venue, Amended):
            venue.now = now
