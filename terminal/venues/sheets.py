"""What a dealer looks up about a contract: its terms, its hours, and how sure its dates are."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from terminal.core.contracts import Contract
from terminal.core.market import Phase
from terminal.core.money import format_money
from terminal.core.text import Message, named
from terminal.venues.editions import in_force
from terminal.venues.registry import Venues
from terminal.venues.traits import (
    ChargesFees,
    Delivers,
    DescribesContracts,
    KeepsHolidays,
    LimitsPositions,
    Row,
)
from terminal.venues.venue import Venue

_LONGEST_TRADING_DAY = timedelta(days=12)  # from an evening session, over a week of holidays
_CENTS_PER_100 = 10_000


@dataclass(frozen=True, slots=True)
class Interval:
    """In the exchange's zone. It includes its start and excludes its end."""

    phase: Phase
    name: str | None  # of the session, where a day has several
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Sheet:
    rows: tuple[Row, ...]
    trading_day: date | None  # in progress, or else the next; None if the contract does not trade
    hours: tuple[Interval, ...]  # of that day
    warnings: tuple[Message, ...]


def contract_sheet(venues: Venues, contract: Contract, at: datetime) -> Sheet:
    venue = in_force(venues[contract.venue], at)
    if terms := venue.contract(contract.symbol):
        contract = terms
    else:  # an amendment lists it later
        venue = venues[contract.venue]
    day, hours = _hours(venues[contract.venue], contract, at)
    return Sheet(
        rows=(*_terms(venue, contract), *_expiry(venue, contract), *_limits(venue, contract, at)),
        trading_day=day,
        hours=hours,
        warnings=tuple(holiday_warnings(venues, [contract], at)),
    )


def is_delivered(venues: Venues, contract: Contract) -> bool:
    """Whether a position that is held to expiry is delivered, rather than settled in cash."""
    venue = venues[contract.venue]
    return isinstance(venue, Delivers) and venue.delivers(contract)


def holiday_warnings(venues: Venues, contracts: Iterable[Contract], at: datetime) -> list[Message]:
    """One for each calendar whose reliable data ends before some contract's dates."""
    doubtful: dict[str, date] = {}
    for contract in contracts:
        venue = in_force(venues[contract.venue], at)
        day = contract.settlement_day or contract.last_trading_day
        if day and isinstance(venue, KeepsHolidays) and venue.contract(contract.symbol):
            calendars = venue.calendars_of(contract)
            doubtful |= {c.name: c.reliable_until for c in calendars if day > c.reliable_until}
    return [
        Message(
            "The holidays of {place} are not reliably known after {day}, so later expiry dates "
            "may move. Add them in a rulebook amendment once they are announced.",
            place=named(place),
            day=day,
        )
        for place, day in doubtful.items()
    ]


def _terms(venue: Venue, contract: Contract) -> Iterator[Row]:
    yield Message("Contract"), named(contract.name)
    yield Message("Exchange"), named(venue.name)
    yield Message("Contract size"), _amount(contract.unit, contract.base)
    yield Message("Quotation"), _quotation(contract)
    yield Message("Tick"), _text(contract.tick)
    yield Message("Tick value"), _amount(contract.tick_value, contract.currency)
    if isinstance(venue, ChargesFees) and (fee := venue.fee(contract)):
        currency = contract.margin_currency
        text = Message(
            "{fee} {currency} a lot, each side", fee=format_money(fee, currency), currency=currency
        )
        yield Message("Exchange fee"), text


def _expiry(venue: Venue, contract: Contract) -> Iterator[Row]:
    delivered = isinstance(venue, Delivers) and venue.delivers(contract)
    if isinstance(venue, DescribesContracts):
        yield from venue.particulars(contract)
    if contract.underlying:
        yield Message("Underlying"), _text(contract.underlying)
    if contract.last_trading_day:
        yield Message("Last trading day"), _text(contract.last_trading_day)
    if day := contract.settlement_day:
        yield Message("Delivery day") if delivered else Message("Final settlement day"), _text(day)
    if delivered:
        yield Message("Settlement"), Message("Physical delivery")
    elif contract.underlying:
        yield Message("Settlement"), Message("Exercise into the underlying")
    else:
        yield Message("Settlement"), Message("Cash, in {code}", code=contract.margin_currency)


def _limits(venue: Venue, contract: Contract, at: datetime) -> Iterator[Row]:
    if isinstance(venue, LimitsPositions):
        for limit in venue.position_limits(at):
            weight = limit.weights.get(contract.product)
            if weight and limit.symbol in (None, contract.symbol):
                text = Message(
                    "{name}: {lots} net, with a long lot counting as {weight}",
                    name=limit.name,
                    lots=f"{limit.lots:,}",
                    weight=weight,
                )
                yield Message("Position limit"), text
        if level := venue.large_position(contract):
            text = Message("{lots} lots in one month", lots=f"{level:,}")
            yield Message("Large open position"), text
    if least := contract.block_minimum:
        yield Message("Block minimum"), Message("{lots} lots", lots=f"{least:,}")
    yield Message("Rulebook"), named(venue.edition)


def _quotation(contract: Contract) -> Message:
    per, names = contract.unit / contract.multiplier, (contract.currency, contract.base)
    if per == _CENTS_PER_100:
        return Message("{currency} cents per 100 {base}", currency=names[0], base=names[1])
    return Message("{currency} per {amount}", currency=names[0], amount=_amount(per, names[1]))


def _hours(
    venue: Venue, contract: Contract, at: datetime
) -> tuple[date | None, tuple[Interval, ...]]:
    """Walks the contract's phases, so that the sheet can only say what the exchange does."""
    days: dict[date, list[Interval]] = {}
    start = at - _LONGEST_TRADING_DAY
    if not venue.session(contract, start).until:  # listed since then
        later = (appointment.at for appointment in venue.agenda(start))
        start = next(t for t in later if t > at or venue.session(contract, t).until)
    today = None
    while (session := venue.session(contract, start)).until:
        if day := session.trading_day:
            if today and day > today:
                break
            ends = (time.astimezone(venue.zone) for time in (start, session.until))
            days.setdefault(day, []).append(Interval(session.phase, session.name, *ends))
            today = day if session.until > at else None
        start = session.until
    return today, tuple(days[today]) if today else ()


def _amount(amount: Decimal, unit: str) -> Message:
    return Message("{amount} {unit}", amount=f"{amount.normalize():,f}", unit=unit)


def _text(value: object) -> Message:
    return Message("{text}", text=value)
