"""What only some exchanges have. Each is asked for with `isinstance`."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Protocol, runtime_checkable

from terminal.core.contracts import Contract
from terminal.core.notices import DayChange
from terminal.core.text import Message
from terminal.venues.days import Holidays

Row = tuple[Message, Message]  # a label and its value
Flaw = tuple[tuple[str, ...], Message]  # the path to a key of rulebook data, and what is wrong


@dataclass(frozen=True, slots=True, kw_only=True)
class PositionLimit:
    """The most that one holder may be net long or short, over the contracts that count."""

    key: str  # names it for good, as when an options delta is stored
    name: Message
    lots: int
    weights: Mapping[str, Decimal]  # by product: what one long lot counts as
    rule: str
    symbol: str | None = None  # the one month that counts; None for all
    counts_options: bool = False


@runtime_checkable
class LimitsPositions(Protocol):
    def position_limits(self, at: datetime) -> Iterable[PositionLimit]: ...

    def large_position(self, contract: Contract) -> int | None:
        """The open lots of one month from which a holder is reported."""


@runtime_checkable
class Delivers(Protocol):
    def delivers(self, contract: Contract) -> bool:
        """Whether a position that is held to expiry is delivered."""


@runtime_checkable
class ChargesFees(Protocol):
    def fee(self, contract: Contract) -> Decimal:
        """For each lot and side, in the contract's margin currency."""


@runtime_checkable
class FixesFinalPrices(Protocol):
    def final_price(self, contract: Contract, rates: Mapping[str, Decimal]) -> Decimal:
        """From the fixings, by pair. Raises InputError if one that it needs is missing."""


@runtime_checkable
class KeepsHolidays(Protocol):
    def calendars_of(self, contract: Contract) -> Iterable[Holidays]:
        """Those on which the contract's dates depend."""


@runtime_checkable
class DescribesContracts(Protocol):
    def particulars(self, contract: Contract) -> Iterable[Row]:
        """The rows of a contract sheet that a `Contract` does not hold."""


@runtime_checkable
class TakesDayChanges(Protocol):
    """Its calendar follows the `DayChange`s that it finds in its data under `noticed`."""

    def objection_to(self, change: DayChange, at: datetime) -> Message | None:
        """Why the exchange could not give notice of this now."""


@runtime_checkable
class ChecksItsData(Protocol):
    def flaws(self) -> Iterable[Flaw]:
        """What in its rulebook data is of the right type, yet cannot be."""


def one_of(path: tuple[str, ...], value: str, choices: Collection[str]) -> Iterator[Flaw]:
    if value not in choices:
        text = Message(
            "“{value}” is not one of {choices}.", value=value, choices=", ".join(choices)
        )
        yield path, text
