"""TFX as a Venue."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from terminal.core.contracts import Contract
from terminal.core.market import MarketState, Session
from terminal.core.notices import DayChange
from terminal.core.orders import Duration, Order, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.venues.tfx import rules
from terminal.venues.tfx.calendar import TOKYO, Calendar
from terminal.venues.tfx.clearing import ROUNDINGS, YEN, TfxClearing, is_cross
from terminal.venues.traits import Flaw, Row, one_of
from terminal.venues.venue import Appointment, Matching, Offer


class Tfx:
    zone = TOKYO
    matching = Matching.MARKET_MAKER

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.code: str = data["code"]
        self.name: str = data["name"]
        self.edition: str = data["edition"]
        listed = (self._contract(product, row) for product, row in data["products"].items())
        self._contracts = {contract.symbol: contract for contract in listed}
        self.calendar = Calendar(data)
        self._data = data

    @cached_property
    def clearing(self) -> TfxClearing:
        return TfxClearing(self._data, self._contracts, self.calendar)

    def contracts(self, at: datetime) -> Sequence[Contract]:
        return list(self._contracts.values())

    def contract(self, symbol: str) -> Contract | None:
        return self._contracts.get(symbol)

    def session(self, contract: Contract, at: datetime) -> Session:
        return self.calendar.session(at, is_cross(contract))

    def agenda(self, after: datetime) -> Iterator[Appointment]:
        return self.calendar.agenda(after)

    def objection_to(self, change: DayChange, at: datetime) -> Message | None:
        return self.calendar.objection_to(change, at)

    def offer(self, market: MarketState) -> Offer:
        return rules.offer(market)

    def check(self, order: OrderRequest, market: MarketState) -> Iterator[Violation]:
        return rules.check(order, market)

    def as_entered(self, order: OrderRequest) -> OrderRequest:
        if order.duration in (Duration.GTC, Duration.GTD):
            return replace(order, duration=Duration.WEEK, until=None)
        return order

    def expiry(self, order: OrderRequest, market: MarketState) -> datetime:
        """Enforcement Regulations 3(4)."""
        cross = is_cross(market.contract)
        hours = next(self.calendar.days(market.at, cross))
        if order.duration is Duration.WEEK and not market.maker:
            return self.calendar.end_of_week(hours.day, cross)
        return hours.close

    def can_reduce(self, order: Order) -> bool:
        """Enforcement Regulations 4.2: a part-filled trigger order must be entered anew."""
        kind = order.request.type
        is_trigger = order.triggered if kind is OrderType.OCO else kind.has_trigger
        return not (is_trigger and order.filled)

    def particulars(self, contract: Contract) -> Iterator[Row]:
        days = self._data["clearing"]["settlement_days"]
        yield Message("Months listed"), Message("None: positions roll over at every close")
        text = Message("Closed P&L, in yen, {days} business days after the trading day", days=days)
        yield Message("Payment"), text

    def flaws(self) -> Iterator[Flaw]:
        rounding = self._data["clearing"]["yen_rounding"]
        yield from one_of(("clearing", "yen_rounding"), rounding, ROUNDINGS)
        yield from self.calendar.flaws()
        for contract in filter(is_cross, self._contracts.values()):
            pair = f"{contract.currency}/{YEN}{'-L' if contract.product.endswith('-L') else ''}"
            if f"{self.code}:{pair}" not in self._contracts:
                text = Message("Its P&L is converted at {pair}, which is not listed.", pair=pair)
                yield ("products", contract.product), text

    def _contract(self, product: str, row: Mapping[str, Any]) -> Contract:
        return Contract(
            symbol=f"{self.code}:{product}",
            venue=self.code,
            product=product,
            name=row["name"],
            base=product[:3],
            currency=product[4:7],
            margin_currency=YEN,
            unit=Decimal(row["unit"]),
            multiplier=Decimal(row["unit"]),
            tick=Decimal(row["tick"]),
            block_minimum=row["block_minimum"],
            aliases=tuple(row.get("aliases", ())),
        )
