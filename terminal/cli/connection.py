"""From a profile to a gateway that talks only to the exchange and user that the profile names."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import aclosing

from terminal.api.base import Command
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.text import tr
from terminal.desk.gateway import Gateway, LinkError, SignInError
from terminal.files.credentials import Credentials
from terminal.files.profiles import Profile
from terminal.gateways.http.gateway import HttpGateway
from terminal.gateways.tls import client_context

PATIENCE_SECONDS = 8


def require_gateway(profile: Profile) -> None:
    if profile.protocol != "http":
        raise SignInError(tr("this release of Kawase has no FIX gateway"))


async def gateway_for(profile: Profile, credentials: Credentials | None) -> Gateway:
    require_gateway(profile)
    token, passphrase = (credentials.token, credentials.passphrase) if credentials else ("", None)
    tls = None
    if profile.address.startswith("https:"):
        tls = await asyncio.to_thread(client_context, profile, passphrase)
    return HttpGateway(profile.address, token, tls)


async def visit(
    profile: Profile, credentials: Credentials | None, *, as_anyone: bool = False
) -> Welcome:
    """Signs in and out. Raises LinkError, or InputError for unusable certificates."""
    gateway = await gateway_for(profile, credentials)
    try:
        async with asyncio.timeout(PATIENCE_SECONDS):
            welcome = await gateway.sign_in()
    except TimeoutError:
        raise LinkError(tr("no answer in {seconds} s", seconds=PATIENCE_SECONDS)) from None
    finally:
        await gateway.close()
    if cause := _disagreement(profile, welcome, as_anyone=as_anyone):
        raise SignInError(cause)
    return welcome


def describe(welcome: Welcome) -> str:
    return tr(
        "Signed in to a {kind} exchange as {user} ({role}) of member {member}.",
        kind=tr("practice") if welcome.practice else tr("live"),
        user=welcome.user.name,
        role=welcome.user.role,
        member=welcome.user.member,
    )


class CheckedGateway:
    """Once the exchange turns out not to be the profile's, nothing passes either way."""

    def __init__(self, profile: Profile, gateway: Gateway) -> None:
        self._profile, self._gateway = profile, gateway
        self._refusal: str | None = None

    async def swap(self, gateway: Gateway) -> None:
        old, self._gateway = self._gateway, gateway
        await old.close()

    async def sign_in(self) -> Welcome:
        welcome = await self._gateway.sign_in()
        self._refusal = _disagreement(self._profile, welcome)
        self._check()
        return welcome

    async def send(self, command: Command) -> Reply:
        self._check()
        return await self._gateway.send(command)

    async def snapshot(self) -> Snapshot:
        self._check()
        return await self._gateway.snapshot()

    def events(self, after: int) -> AsyncGenerator[EventBatch, None]:
        self._check()
        return self._gateway.events(after)

    async def market(self) -> AsyncGenerator[MarketBatch, None]:
        async with aclosing(self._gateway.market()) as batches:
            async for batch in batches:
                self._check()
                yield batch

    async def close(self) -> None:
        await self._gateway.close()

    def _check(self) -> None:
        if self._refusal:
            raise SignInError(self._refusal)


def _disagreement(profile: Profile, welcome: Welcome, *, as_anyone: bool = False) -> str | None:
    if profile.practice and not welcome.practice:
        return tr("this exchange is live, but the profile is for practice")
    if welcome.practice and not profile.practice:
        return tr("this is a practice exchange, but the profile is for live trading")
    if welcome.user.name != profile.user and not as_anyone:
        return tr(
            "the token belongs to {found}, but the profile is for {user}",
            found=welcome.user.name,
            user=profile.user,
        )
    return None
