"""Keeps every listed contract's terms and quotes fresh, each at its own pace."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random

from terminal.core.contracts import Contract
from terminal.core.market import Phase, Session
from terminal.practice.exchange import Exchange
from terminal.practice.feeds import makers
from terminal.practice.feeds.makers import Touch
from terminal.practice.feeds.pricing import Fair, Pricer
from terminal.practice.feeds.rates import Pair, pair_of
from terminal.practice.feeds.settings import Settings
from terminal.practice.feeds.terms import TermsReviewer

_RELIST = timedelta(minutes=1)


@dataclass(slots=True)
class _Listing:
    contract: Contract
    session: Session
    every: float  # seconds
    due: float = 0.0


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
            listing.due = 0.0

    def follow_sessions(self) -> list[tuple[Contract, Session]]:
        """Takes in new listings and changes of phase, and returns them."""
        now, venues = self._exchange.now, self._exchange.venues
        changed = []
        if now >= self._relist_at:
            self._relist_at = now + _RELIST
            known, self._listings = self._listings, {}
            for contract in venues.contracts(now):
                listing = _Listing(contract, venues.session(contract, now), self._pace(contract))
                old = known.get(contract.symbol)
                if old and (old.contract, old.session) == (contract, listing.session):
                    listing.due = old.due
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
            listing.due = self._elapsed + listing.every * self._random.uniform(0.5, 0.9)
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
                contract, second = listing.contract, int(self._elapsed)
                touch = self.touches.get(contract.symbol)
                bids, asks = makers.quote(contract, fair, touch, self._settings.makers, second)
                exchange.set_quote(contract.symbol, bids, asks)

    def _pace(self, contract: Contract) -> float:
        refresh = self._settings.refresh
        if contract.last_trading_day is None:
            return refresh.major if self._settings.is_major(contract) else refresh.other
        days = (contract.last_trading_day - self._exchange.now.date()).days
        return refresh.near if days <= refresh.near_days else refresh.far
