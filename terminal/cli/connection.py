"""From a profile to a gateway that talks only to the exchange and user that the profile names."""

import asyncio
from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from ssl import SSLContext

from terminal.api.base import Command
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.clock import Clock
from terminal.core.labels import label
from terminal.core.text import tr
from terminal.desk.gateway import Gateway, LinkError, SignInError
from terminal.desk.traffic import Traffic
from terminal.files.credentials import Credentials
from terminal.files.folder import DataFolder
from terminal.files.presets import amendments_for
from terminal.files.profile_keys import Keys
from terminal.files.profiles import Profile
from terminal.gateways.http.gateway import HttpGateway
from terminal.gateways.tls import client_context
from terminal.venues.registry import Venues
from terminal.venues.rulebooks import load_venues

PATIENCE_SECONDS = 8
FIX_PATIENCE_SECONDS = 15  # the engine gives a logon ten


class WallClock:
    """This computer's time: over FIX, no exchange tells it."""

    def now(self) -> datetime:
        return datetime.now(UTC)

    def set(self, at: datetime) -> None:
        pass


@dataclass(frozen=True, slots=True)
class Site:
    """What a FIX gateway needs, since it keeps books of its own."""

    folder: DataFolder
    clock: Clock = field(default_factory=WallClock)
    traffic: Traffic = field(default_factory=Traffic)
    numbers: tuple[int, int] | None = None  # the next to send and to expect, if not as stored


@dataclass(frozen=True, slots=True)
class Visit:
    welcome: Welcome
    findings: Sequence[str] = ()

    def __str__(self) -> str:
        user = self.welcome.user
        text = tr(
            "Signed in to a {kind} exchange as {user} ({role}) of member {member}.",
            kind=tr("practice") if self.welcome.practice else tr("live"),
            user=user.name,
            role=label(user.role),
            member=user.member,
        )
        return " ".join((text, *self.findings))


async def gateway_for(
    profile: Profile, credentials: Credentials | None, site: Site | None = None
) -> Gateway:
    token, passphrase = (credentials.token, credentials.passphrase) if credentials else ("", None)
    tls = None
    sessions = profile.fix.sessions if profile.fix else ()
    if profile.address.startswith("https:") or any(session.tls for session in sessions):
        tls = await asyncio.to_thread(client_context, profile, passphrase)
    if profile.fix is None:
        return HttpGateway(profile.address, token, tls)
    assert site
    return await asyncio.to_thread(_fix_gateway, profile, token, tls, site)


def _fix_gateway(profile: Profile, password: str, tls: SSLContext | None, site: Site) -> Gateway:
    from terminal.gateways.fix.gateway import FixGateway

    assert profile.fix
    venues, orders = load_venues(amendments_for(site.folder.root)), profile.fix.orders
    check_exchanges(profile, venues)
    site.folder.create()
    folder = site.folder.fix_session(orders.name, practice=profile.practice)
    gateway = FixGateway(profile, folder, venues, site.clock, password, tls, site.traffic)
    gateway.lines[orders.name].numbers = site.numbers
    return gateway


def check_exchanges(profile: Profile, venues: Venues) -> None:
    codes = [venue.code for venue in venues]
    if not (profile.exchanges or frozenset()).issubset(codes):
        text = tr("This must be one of {choices}.", choices=", ".join(codes))
        Keys(profile.path, {}).refuse("exchanges", text)


async def visit(
    profile: Profile,
    credentials: Credentials | None,
    site: Site | None = None,
    *,
    as_anyone: bool = False,
) -> Visit:
    """Signs in and out. Raises LinkError, or InputError for an unusable profile or certificate."""
    gateway = await gateway_for(profile, credentials, site)
    seconds = FIX_PATIENCE_SECONDS if profile.fix else PATIENCE_SECONDS
    try:
        async with asyncio.timeout(seconds):
            welcome = await gateway.sign_in()
        found = Visit(welcome, await _fix_findings(gateway) if profile.fix else ())
    except TimeoutError:
        raise LinkError(tr("no answer in {seconds} s", seconds=seconds)) from None
    finally:
        await gateway.close()
    if cause := _disagreement(profile, welcome, as_anyone=as_anyone):
        raise SignInError(cause)
    return found


async def _fix_findings(gateway: Gateway) -> list[str]:
    from terminal.gateways.fix.gateway import FixGateway
    from terminal.gateways.fix.probe import findings

    assert isinstance(gateway, FixGateway)
    return await findings(gateway)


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
