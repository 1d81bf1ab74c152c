"""What the exchange writes down for itself: logged like events, but never numbered or sent."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Literal

from terminal.core.events import Event
from terminal.core.violations import Violation


@dataclass(frozen=True, kw_only=True)
class Memo(Event):
    pass


@dataclass(frozen=True, kw_only=True)
class IdIssued(Memo):
    kind: Literal["memo-id-issued"] = "memo-id-issued"
    prefix: str
    number: int


@dataclass(frozen=True, kw_only=True)
class Answered(Memo):
    """The first answer to a request with an id, which every repeat gets too."""

    kind: Literal["memo-answered"] = "memo-answered"
    key: str
    violations: tuple[Violation, ...]


@dataclass(frozen=True, kw_only=True)
class Matched(Memo):
    """One trade in the order book, whether it has two members' fills, one or none."""

    kind: Literal["memo-matched"] = "memo-matched"
    symbol: str
    price: Decimal
    lots: int


@dataclass(frozen=True, kw_only=True)
class MidsNoted(Memo):
    """The last mids of contracts whose quotes are about to die."""

    kind: Literal["memo-mids-noted"] = "memo-mids-noted"
    mids: dict[str, Decimal]


@dataclass(frozen=True, kw_only=True)
class ClosePublished(Memo):
    kind: Literal["memo-close-published"] = "memo-close-published"
    symbol: str
    settlement: Decimal | None
    swap: Decimal | None


@dataclass(frozen=True, kw_only=True)
class ClockMoved(Memo):
    kind: Literal["memo-clock-moved"] = "memo-clock-moved"
    to: datetime


@dataclass(frozen=True, kw_only=True)
class SilenceWatched(Memo):
    kind: Literal["memo-silence-watched"] = "memo-silence-watched"
    member: str
    user: str
    seconds: int  # zero: no longer


AnyMemo = IdIssued | Answered | Matched | MidsNoted | ClosePublished | ClockMoved | SilenceWatched
