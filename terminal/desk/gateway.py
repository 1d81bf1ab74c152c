"""The little that the desk needs from a connection to an exchange."""

from collections.abc import AsyncGenerator
from dataclasses import dataclass
from typing import Protocol

from terminal.api.base import Command
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.contracts import venue_of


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

    def reaches(self, symbol: str) -> bool:
        return self.exchanges is None or venue_of(symbol) in self.exchanges
