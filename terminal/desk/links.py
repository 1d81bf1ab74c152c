"""All of a desk's connections. Each exchange is reached over one, and each account kept at one."""

import asyncio
from collections.abc import Callable, Iterator, Sequence

from terminal.api.base import Command
from terminal.api.commands import SaveAccount
from terminal.api.messages import Reply, Welcome
from terminal.core.accounts import User
from terminal.core.market import MarketState
from terminal.core.orders import Duration, OrderRequest, OrderType, Side
from terminal.core.violations import Violation
from terminal.desk.gateway import Gateway, uncarried
from terminal.desk.link import Link, LinkState
from terminal.desk.state import DeskState
from terminal.venues.venue import Offer

_WORST_FIRST = (LinkState.REFUSED, LinkState.DOWN, LinkState.CONNECTING, LinkState.UP)


class Links:
    """Answers for them all: it is up only while every one is. The first says who the user is."""

    def __init__(self, links: Sequence[Link], state: DeskState) -> None:
        self._links, self._state, self.first = links, state, links[0]
        self._by_name = {link.connection.name: link for link in links}

    def __iter__(self) -> Iterator[Link]:
        return iter(self._links)

    @property
    def is_up(self) -> bool:
        return all(link.is_up for link in self._links)

    @property
    def state(self) -> LinkState:
        return min((link.state for link in self._links), key=_WORST_FIRST.index)

    @property
    def cause(self) -> str:
        if len(self._links) == 1:
            return self.first.cause
        return "; ".join(f"{x.connection.title}: {x.cause}" for x in self._links if x.cause)

    @property
    def user(self) -> User:
        return self.first.user

    @property
    def welcome(self) -> Welcome | None:
        return self.first.welcome

    @property
    def gateway(self) -> Gateway:
        return self.first.gateway

    def to(self, symbol: str) -> Link | None:
        """The link to a contract's exchange, if there is one."""
        for link in self._links:
            if link.connection.reaches(symbol):
                return link
        return None

    def is_up_to(self, symbol: str) -> bool:
        link = self.to(symbol)
        return link is not None and link.is_up

    def home(self, account: str) -> Link:
        """The link over which an account is kept."""
        name = self._state.image.homes.get(account, "")
        return self._by_name.get(name, self.first)

    def route(self, command: Command) -> Link:
        """By its account, else by its contract, else the first link that takes such commands."""
        subject = getattr(command, "request", None) or getattr(command, "terms", command)
        account = command.details.id if isinstance(command, SaveAccount) else None
        if (account := getattr(subject, "account", account)) in self._state.books.ledgers:
            return self.home(account)
        if link := self.to(getattr(subject, "symbol", None) or ""):
            return link
        return next((link for link in self._links if link.offers(type(command))), self.first)

    def offers(self, command: type[Command]) -> bool:
        return any(link.offers(command) for link in self._links)

    def offer(self, market: MarketState) -> Offer:
        """What the exchange offers now, less what the connection to it does not carry."""
        symbol = market.contract.symbol
        offer, link = self._state.venues[symbol].offer(market), self.to(symbol)
        welcome = link.welcome if link else None
        if welcome is None or _carries_all(welcome):
            return offer
        carried = {
            kind: tuple(
                duration
                for duration in durations
                if not self.uncarried(
                    OrderRequest(
                        symbol=symbol, side=Side.BUY, quantity=1, type=kind, duration=duration
                    )
                )
            )
            for kind, durations in offer.items()
        }
        return {kind: durations for kind, durations in carried.items() if durations}

    def uncarried(self, request: OrderRequest) -> list[Violation]:
        """Why an order for a known contract cannot go over the connection to its exchange."""
        link = self.to(request.symbol)
        if link is None or link.welcome is None or _carries_all(link.welcome):
            return []
        entered = self._state.venues[request.symbol].as_entered(request)
        return list(uncarried(entered, link.welcome.order_types, link.welcome.durations))

    async def send(self, command: Command, wanted: Callable[[], bool] = lambda: True) -> Reply:
        return await self.route(command).send(command, wanted)

    def retry(self) -> None:
        for link in self._links:
            link.retry()

    async def run(self) -> None:
        await asyncio.gather(*(link.run() for link in self._links))

    async def close(self) -> None:
        await asyncio.gather(*(link.gateway.close() for link in self._links))


def _carries_all(welcome: Welcome) -> bool:
    return len(welcome.order_types) == len(OrderType) and len(welcome.durations) == len(Duration)
