"""Margin, price band and largest order. Each publication is journaled, so they change seldom."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import ROUND_CEILING, Context, Decimal

from terminal.core.contracts import Contract
from terminal.core.market import Terms
from terminal.core.money import round_money
from terminal.practice.feeds.pricing import Fair
from terminal.practice.feeds.settings import Settings

_FIELDS = ("margin", "band", "max_order")
_THREE_FIGURES = Context(prec=3, rounding=ROUND_CEILING)
_LEAST_BAND_TICKS = 40  # room for the whole ladder, where the tick is coarse


class TermsReviewer:
    def __init__(self, published: Mapping[str, Terms], settings: Settings) -> None:
        self._settings = settings
        self._seen = dict(published)
        self._weeks: dict[str, tuple[int, int]] = {}
        self.set_by_hand: set[tuple[str, str]] = set()  # symbol and field: these are left alone

    def review(
        self, contract: Contract, fair: Fair, published: Terms | None, day: date
    ) -> Terms | None:
        """The terms to publish now, or None if those in force will do."""
        symbol = contract.symbol
        terms = published or Terms(symbol=symbol)
        seen = self._seen.get(symbol) or Terms(symbol=symbol)
        self.set_by_hand.update(
            (symbol, field) for field in _FIELDS if getattr(terms, field) != getattr(seen, field)
        )
        limits = self._settings.terms
        week = day.isocalendar()[:2]
        new_week, self._weeks[symbol] = self._weeks.get(symbol, week) != week, week
        jumped = abs(fair.margin - terms.margin) > terms.margin * limits.margin_jump
        if (new_week or jumped) and (symbol, "margin") not in self.set_by_hand:
            terms = replace(terms, margin=_round_up(fair.margin, contract.margin_currency))
        if (symbol, "band") not in self.set_by_hand and (band := _moved(contract, fair, terms)):
            terms = replace(terms, band=band)
        if terms.max_order is None and (symbol, "max_order") not in self.set_by_hand:
            major = self._settings.is_major(contract)
            terms = replace(terms, max_order=limits.major_max_order if major else limits.max_order)
        self._seen[symbol] = terms
        return None if terms == published else terms


def _moved(contract: Contract, fair: Fair, terms: Terms) -> tuple[Decimal, Decimal] | None:
    """A new band, once the price is more than half way to an edge of the old one."""
    if fair.limits:
        return fair.limits
    room = max(fair.band, _LEAST_BAND_TICKS * contract.tick)
    low = max(contract.round_down(fair.price - room), contract.tick)
    high = contract.round_up(fair.price + room)
    if terms.band and max(abs(low - terms.band[0]), abs(high - terms.band[1])) * 2 <= room:
        return None
    return low, high


def _round_up(margin: Decimal, currency: str) -> Decimal:
    return round_money(_THREE_FIGURES.plus(margin), currency, ROUND_CEILING)
