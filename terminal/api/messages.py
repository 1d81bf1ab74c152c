"""What the exchange answers, and what its two streams carry.

    GET  /v1/session          Welcome
    GET  /v1/snapshot         Snapshot
    GET  /v1/events?after=N   server-sent events, each an EventBatch
    GET  /v1/market           server-sent events, each a MarketBatch
    POST /v1/{route}          a Command, answered with a Reply

Every request carries `Authorization: Bearer TOKEN`.
"""

from pydantic import Field

from terminal.api.base import Model, Moment
from terminal.api.catalog import ExchangeEvent
from terminal.api.practice import ReplayStatus
from terminal.core.accounts import User
from terminal.core.market import Depth
from terminal.core.orders import Duration, OrderType
from terminal.core.violations import Violation
from terminal.venues.books import BooksImage

HEARTBEAT_SECONDS = 1.0  # a quiet stream sends an empty batch this often


class Welcome(Model):
    exchange: str = Field(description="Names this run of event numbers; changes if they restart")
    practice: bool
    user: User
    routes: frozenset[str] = Field(description="The commands that this counterparty takes")
    now: Moment
    head: int = Field(description="The number of the latest event")
    order_types: frozenset[OrderType] = Field(
        default=frozenset(OrderType), description="Those that it carries, of an exchange's own"
    )
    durations: frozenset[Duration] = Field(default=frozenset(Duration), description="Likewise")
    symbols: frozenset[str] | None = Field(
        default=None, description="The contracts that it carries; null for all"
    )

    def carries(self, symbol: str) -> bool:
        return self.symbols is None or symbol in self.symbols


class Reply(Model):
    """A refusal by the rules is a reply like any other, with HTTP status 200."""

    violations: tuple[Violation, ...] = ()
    head: int = Field(
        default=0, description="Whatever the command did is in the events up to this one"
    )


class Numbered(Model):
    number: int
    event: ExchangeEvent


class EventBatch(Model):
    """All the events that the user may see with `after` < number ≤ `through`."""

    after: int
    through: int
    now: Moment
    events: tuple[Numbered, ...] = ()


class MarketBatch(Model):
    """The books that changed. A stream's first batch has them all."""

    serial: int = Field(description="Grows with every change to any book")
    now: Moment
    depths: tuple[Depth, ...] = ()
    replay: ReplayStatus | None = None


class Snapshot(Model):
    """The exchange's books as of one event: the user's accounts, with recent orders and fills."""

    exchange: str
    head: int
    books: BooksImage
