"""Lists strikes at each close, and prices the options that nothing else has priced."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from terminal.core.contracts import Contract, venue_of
from terminal.core.events import Event, Settled
from terminal.core.market import Terms
from terminal.practice.department import Department
from terminal.practice.feeds.settings import load_settings
from terminal.practice.floor import INSTANT
from terminal.practice.memos import ClosePublished
from terminal.venues.options.venue import OptionsVenue, options_venue
from terminal.venues.venue import Milestone

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


class SeriesOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._published: set[str] = set()  # these have a settlement price that stands
        self._closed_at: dict[str, datetime] = {}  # by venue

    def apply(self, event: Event) -> None:
        if isinstance(event, ClosePublished) and event.settlement is not None:
            self._published.add(event.symbol)
        elif isinstance(event, Settled):
            self._closed_at[event.venue] = event.at

    def before_settlement(self, settled: Settled) -> None:
        exchange = self.exchange
        venue = options_venue(exchange.venues[settled.venue])
        if venue is None:
            return
        positions = (s for ledger in exchange.books.ledgers.values() for s in ledger.positions)
        for symbol in sorted({s for s in positions if venue_of(s) == settled.venue}):
            series, market = exchange.venues.contract(symbol), exchange.floor.market(symbol)
            future = settled.prices.get(series.underlying or "")
            priced = market.last is not None or market.mid is not None or symbol in self._published
            sourced = exchange.settlement_source is not None and symbol in settled.prices
            if future and not priced and not sourced:
                settled.prices[symbol] = self._model_price(venue, series, future)

    def after_settlement(self, settled: Settled) -> None:
        """The strikes are those of the next trading day, whose new months are not yet listed."""
        exchange = self.exchange
        if venue := options_venue(exchange.venues[settled.venue]):
            agenda = venue.agenda(settled.at)
            at = next(a.at for a in agenda if a.milestone is Milestone.SETTLEMENT) - INSTANT
            listed = venue.contracts(at)
            list_strikes(exchange, venue, listed, settled.prices, at)
            # A future that expires while halted must not hold its options up for good.
            gone = [c.symbol for c in venue.contracts(settled.at - INSTANT) if c not in listed]
            terms = filter(None, map(exchange.books.terms.get, gone))
            exchange.publish_terms([replace(each, halted=False) for each in terms])

    def _model_price(self, venue: OptionsVenue, series: Contract, future: Decimal) -> Decimal:
        """At the volatility of its last settlement price, if that implies one."""
        before, closed_at = self.exchange.books.settlements, self._closed_at.get(venue.code)
        volatility = None
        if closed_at and series.symbol in before and (was := before.get(series.underlying or "")):
            model = venue.model(series, closed_at)
            volatility = model.implied_volatility(float(was), float(before[series.symbol]))
        model = venue.model(series, self.exchange.now)
        usual = load_settings().bonds.smile(series.product, model.strike / float(future))
        return series.price(series.ticks(Decimal(model.value(float(future), volatility or usual))))


def list_strikes(
    exchange: "Exchange",
    venue: OptionsVenue,
    contracts: Iterable[Contract],
    prices: Mapping[str, Decimal],
    at: datetime,
) -> None:
    """Adds to the strikes of each chain whose future has a price. None is ever removed."""
    changed = []
    for chain in contracts:
        if chain.is_chain and (price := prices.get(chain.underlying or "")):
            terms = exchange.books.terms.get(chain.symbol) or Terms(symbol=chain.symbol)
            changed.append(replace(terms, strikes=venue.strikes(chain, price, at, terms.strikes)))
    exchange.publish_terms(changed)
