"""How patient and how strict a desk is."""

from dataclasses import dataclass
from datetime import timedelta


@dataclass(frozen=True, slots=True, kw_only=True)
class DeskSettings:
    user: str = ""  # who the journal names until the exchange has said
    currency: str = "JPY"  # the firm's own: limits and totals are in it
    stale_after: timedelta | None = timedelta(seconds=10)  # None: prices never go stale
    follow_clock: bool = True  # keep the desk's clock on the exchange's time
    patience: float = 5.0  # seconds to wait for an answer or a heartbeat
    longest_pause: float = 5.0  # seconds between attempts to reconnect
