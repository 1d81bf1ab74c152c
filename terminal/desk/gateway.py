"""The little that the desk needs from a connection to an exchange."""

from collections.abc import AsyncGenerator, Container, Iterator
from dataclasses import dataclass
from typing import Protocol

from terminal.api.base import Command
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.contracts import venue_of
from terminal.core.labels import label
from terminal.core.orders import Duration, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.traffic import Traffic

CONNECTION = "Connection profile"


class LinkError(Exception):
    """No usable answer came. A command that fails so may or may not have been carried out."""

    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after  # seconds, when the exchange asked for a pause


class SignInError(LinkError):
    """The exchange refused this user, or was not the exchange. Trying again will not help."""


class Gateway(Protocol):
    """Every method raises LinkError, and nothing else, when the link fails. None retries."""

    async def sign_in(self) -> Welcome: ...

    async def send(self, command: Command) -> Reply: ...

    async def snapshot(self) -> Snapshot: ...

    def events(self, after: int) -> AsyncGenerator[EventBatch, None]:
        """The next batch is asked for only once this one is in the journal."""

    def market(self) -> AsyncGenerator[MarketBatch, None]: ...

    async def close(self) -> None: ...


@dataclass(frozen=True, slots=True)
class Connection:
    gateway: Gateway
    name: str = ""  # as the journal knows it; a desk's first connection has none
    title: str = ""  # as people know it
    exchanges: frozenset[str] | None = None  # those reached over it; None for all
    traffic: Traffic | None = None  # where the gateway shows its messages

    def reaches(self, symbol: str) -> bool:
        return self.exchanges is None or venue_of(symbol) in self.exchanges


def uncarried(
    order: OrderRequest, types: Container[OrderType], durations: Container[Duration]
) -> Iterator[Violation]:
    """What a connection that carries only these lacks for an order, as it would be entered."""
    if order.type not in types:
        text = Message("This connection does not carry {kind} orders.", kind=label(order.type))
        yield Violation(Code.ORDER_TYPE, "type", CONNECTION, text)
    if order.duration and order.duration not in durations:
        text = Message(
            "This connection does not carry the duration {duration}.",
            duration=label(order.duration),
        )
        yield Violation(Code.DURATION, "duration", CONNECTION, text)
