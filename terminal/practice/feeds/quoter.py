"""Keeps every listed contract's terms and quotes fresh, each at its own pace."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random

from terminal.core.contracts import Contract, OptionKind
from terminal.core.market import Phase, Session
from terminal.practice.exchange import Exchange
from terminal.practice.feeds import makers
from terminal.practice.feeds.makers import Touch
from terminal.practice.feeds.pricing import Fair, Pricer
from terminal.practice.feeds.rates import Pair, pair_of
from terminal.practice.feeds.settings import Settings
from terminal.practice.feeds.terms import TermsReviewer
from terminal.practice.series import list_strikes
from terminal.venues.options.venue import options_venue

_RELIST = timedelta(minutes=1)
_WHILE_CLOSED = 60.0  # seconds between reviews of terms


@dataclass(slots=True)
class _Listing:
    contract: Contract
    session: Session
    every: float  # seconds
    due: float = 0.0
    quoted: tuple[Decimal, int] | None = None  # the fair price then, and its market's serial


class Quoter:
    def __init__(
        self, exchange: Exchange, pricers: Sequence[Pricer], settings: Settings, random: Random
    ) -> None:
        self._exchange, self._pricers = exchange, pricers
        self._settings, self._random = settings, random
        self.terms = TermsReviewer(exchange.books.terms, settings)
        self.touches: dict[str, Touch] = {}  # by symbol, where a replay sets the best prices
        self._listings: dict[str, _Listing] = {}
        self._relist_at = exchange.now
        self._elapsed = 0.0

    def fair(self, contract: Contract, at: datetime) -> Fair | None:
        day = at.astimezone(self._exchange.venues[contract.venue].zone).date()
        return next(filter(None, (pricer.fair(contract, day) for pricer in self._pricers)), None)

    def hurry(self) -> None:
        """After a jump in prices or in time, no old quote is left standing."""
        for listing in self._listings.values():
            listing.due, listing.quoted = 0.0, None

    def relist(self) -> None:
        self._relist_at = self._exchange.now

    def follow_sessions(self) -> list[tuple[Contract, Session]]:
        """Takes in new listings and changes of phase, and returns them."""
        now, venues = self._exchange.now, self._exchange.venues
        changed = []
        if now >= self._relist_at:
            self._relist_at = now + _RELIST
            known, self._listings = self._listings, {}
            for contract in self._listed(now):
                listing = _Listing(contract, venues.session(contract, now), self._pace(contract))
                old = known.get(contract.symbol)
                if old and (old.contract, old.session) == (contract, listing.session):
                    listing.due, listing.quoted = old.due, old.quoted
                else:
                    changed.append(listing)
                self._listings[contract.symbol] = listing
        for listing in self._listings.values():
            if listing.session.until and listing.session.until <= now:
                listing.session, listing.due = venues.session(listing.contract, now), 0.0
                changed.append(listing)
        return [(listing.contract, listing.session) for listing in changed]

    def quote_due(self, seconds: float) -> None:
        self._elapsed += seconds
        due = [listing for listing in self._listings.values() if listing.due <= self._elapsed]
        for listing in due:
            # Uneven waits keep hundreds of contracts from falling due together.
            every = _WHILE_CLOSED if listing.session.phase is Phase.CLOSED else listing.every
            listing.due = self._elapsed + every * self._random.uniform(0.5, 0.9)
        self._quote(due)

    def quote_pair(self, pair: Pair) -> None:
        """At once, in every contract but the far months."""
        near = (item for item in self._listings.values() if item.every < self._settings.refresh.far)
        self._quote(listing for listing in near if pair_of(listing.contract) == pair)

    def _quote(self, listings: Iterable[_Listing]) -> None:
        exchange, now = self._exchange, self._exchange.now
        priced = [(item, fair) for item in listings if (fair := self.fair(item.contract, now))]
        published = exchange.books.terms
        reviewed = [
            self.terms.review(item.contract, fair, published.get(item.contract.symbol), now.date())
            for item, fair in priced
        ]
        exchange.publish_terms(filter(None, reviewed))
        for listing, fair in priced:
            if listing.session.phase is not Phase.CLOSED:
                market = exchange.floor.market(listing.contract.symbol)
                if self._still_good(listing, fair, market.serial):
                    exchange.floor.serial += 1
                    market.changed(exchange.floor.serial, now)
                    listing.quoted = listing.quoted and (listing.quoted[0], market.serial)
                else:
                    self._requote(listing.contract, fair)
                    whole = not exchange.books.live_in(listing.contract.symbol)  # none was hit
                    listing.quoted = (fair.price, market.serial) if whole else None

    def _still_good(self, listing: _Listing, fair: Fair, serial: int) -> bool:
        """A dated contract that has hardly moved, and not been touched, needs only a fresh time."""
        if not (listing.contract.last_trading_day and listing.quoted):
            return False
        price, then = listing.quoted
        moved = abs(fair.price - price) * 4 > max(fair.spread, listing.contract.tick)
        return then == serial and not moved and listing.contract.symbol not in self.touches

    def _requote(self, contract: Contract, fair: Fair) -> None:
        settings, touch = self._settings, self.touches.get(contract.symbol)
        levels = settings.bonds.option_levels if contract.option else makers.LEVELS
        sides = makers.quote(contract, fair, touch, settings.makers, int(self._elapsed), levels)
        self._exchange.set_quote(contract.symbol, *sides)

    def _listed(self, now: datetime) -> Iterator[Contract]:
        """A chain stands for its series. One that has seen no close gets its first strikes."""
        exchange, published = self._exchange, self._exchange.books.terms
        for contract in exchange.venues.contracts(now):
            venue = options_venue(exchange.venues[contract.venue])
            if not (venue and contract.is_chain):
                yield contract
                continue
            if not (contract.symbol in published and published[contract.symbol].strikes):
                future = exchange.venues.contract(contract.underlying or "")
                if fair := self.fair(future, now):
                    list_strikes(exchange, venue, [contract], {future.symbol: fair.price}, now)
            for strike in (
                published[contract.symbol].strikes if contract.symbol in published else ()
            ):
                yield from (venue.series(contract, kind, strike) for kind in OptionKind)

    def _pace(self, contract: Contract) -> float:
        refresh = self._settings.refresh
        if contract.option:
            return refresh.far
        if contract.last_trading_day is None:
            return refresh.major if self._settings.is_major(contract) else refresh.other
        if contract.product in self._settings.bonds.products:
            return refresh.other
        days = (contract.last_trading_day - self._exchange.now.date()).days
        return refresh.near if days <= refresh.near_days else refresh.far
