"""Plausible swap points: the interest differential over the days by which spot value moves."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache

from terminal.core.contracts import Contract
from terminal.core.money import round_money
from terminal.practice.feeds.rates import DOLLAR, Pair, pair_of
from terminal.practice.feeds.settings import Settings
from terminal.venues.venue import Milestone, Venue

_DAY = timedelta(days=1)
_NEXT_DAY_PAIRS = ({"USD", "CAD"}, {"USD", "TRY"})


def swap(venue: Venue, contract: Contract, day: date, price: Decimal, market: Settings) -> Decimal:
    """Per long lot, in the quote currency, for rolling over from `day` to the next trading day."""
    pair = pair_of(contract)
    following = _next_trading_day(venue, day)
    days = (value_date(pair, following, market) - value_date(pair, day, market)).days
    earned, paid = (market.currencies[currency].interest for currency in pair)
    return round_money(contract.value(price, 1) * (earned - paid) * days / 36500, contract.currency)


def value_date(pair: Pair, day: date, market: Settings) -> date:
    """Spot is two days on. A holiday in New York delays it only by falling on the day itself."""

    def next_open(after: date, currencies: set[str]) -> date:
        calendars = [market.currencies[currency].calendar for currency in currencies]
        day = after + _DAY
        while day.weekday() > 4 or any(day in _holidays(name, day.year) for name in calendars):
            day += _DAY
        return day

    if {*pair} not in _NEXT_DAY_PAIRS:
        day = max(next_open(day, {currency} - {DOLLAR}) for currency in pair)
    return next_open(day, {*pair, DOLLAR})


def _next_trading_day(venue: Venue, day: date) -> date:
    agenda = venue.agenda(datetime.combine(day, time(), venue.zone))
    return next(a.day for a in agenda if a.milestone is Milestone.SETTLEMENT and a.day > day)


@cache
def _holidays(calendar: str, year: int) -> frozenset[date]:
    import holidays  # slow to import, and not needed before the first close

    kinds = {"public", "bank"} & {*holidays.country_holidays(calendar).supported_categories}
    return frozenset(holidays.country_holidays(calendar, years=year, categories=tuple(kinds)))
