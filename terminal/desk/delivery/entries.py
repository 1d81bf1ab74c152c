"""What the firm enters by hand about its futures, as the journal records it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from terminal.desk.entries import Paper


@dataclass(frozen=True, kw_only=True)
class OptionsDeltaSet(Paper):
    kind: Literal["options-delta-set"] = "options-delta-set"
    holder: str  # a customer's account; empty for the house
    limit: str
    delta: Decimal


@dataclass(frozen=True, kw_only=True)
class ExpiryWarningSet(Paper):
    lasting = True

    kind: Literal["expiry-warning-set"] = "expiry-warning-set"
    days: int


FuturesEntry = OptionsDeltaSet | ExpiryWarningSet
