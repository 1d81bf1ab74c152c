"""One FIX session, from the gateway's side: dialling, catching up, keeping watch, hanging up."""

import asyncio
import itertools
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from terminal.core.clock import Clock
from terminal.core.text import tr
from terminal.desk.gateway import LinkError, SignInError
from terminal.desk.traffic import Traffic
from terminal.files.fix_profile import Authentication, FixProfile, FixSession
from terminal.gateways.failures import explain_socket
from terminal.gateways.fix.fields import Draft, Fields
from terminal.gateways.fix.tags import Tag, Type
from terminal.gateways.fix.tunnel import CONNECT_SECONDS, Tunnel
from terminal.gateways.fix.viewing import Tap

if TYPE_CHECKING:
    from terminal.gateways.fix.engine import Engine

REDIAL_SECONDS = 3.0  # after an attempt that failed
_ASK_AGAIN_SECONDS = 0.5
_CATCH_UP_SECONDS = 120
_PARTING_SECONDS = 1.0
_QUIET_SECONDS = 5  # before a silent counterparty is asked for a sign of life


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What a gateway's sessions share."""

    profile: FixProfile
    folder: Path
    clock: Clock
    traffic: Traffic
    tls: ssl.SSLContext | None
    password: str = field(repr=False)
    received: Callable[["Line", Fields], None]  # on the engine's thread; raises if it is not kept
    refused: Callable[["Line", Fields], None]  # with the Reject that the engine has sent
    changed: Callable[[], None]  # on the event loop


class Line:
    def __init__(self, session: FixSession, around: Surroundings) -> None:
        self.session, self._around = session, around
        self.numbers: tuple[int, int] | None = None  # to start the next connection with
        self._call: _Call | None = None

    @property
    def is_up(self) -> bool:
        """Logged on, with everything that either side missed made good."""
        return self._call is not None and self._call.caught_up and not self._call.failure

    @property
    def has_failed(self) -> bool:
        return self._call is not None and self._call.failure is not None

    @property
    def failure(self) -> LinkError:
        failure = self._call.failure if self._call else None
        found = failure or LinkError(tr("the FIX session is not logged on"))
        return type(found)(str(found), found.retry_after)

    @property
    def heard(self) -> datetime | None:
        return self._call.heard if self._call else None

    async def connect(self) -> None:
        """One attempt. Raises LinkError."""
        numbers, self.numbers = self.numbers, None
        self._call = call = _Call(self, self._around)
        try:
            await call.dial(numbers)
        except BaseException as error:
            call.drop(error if isinstance(error, LinkError) else LinkError(repr(error)))
            raise

    def send(self, draft: Draft) -> int:
        """From any thread. Gives the sequence number, or raises LinkError."""
        if not (self.is_up and self._call and self._call.engine):
            raise self.failure
        return self._call.engine.send(draft)

    async def tend(self) -> None:
        if self.is_up and self._call:
            await self._call.tend()

    async def close(self) -> None:
        if self._call:
            await self._call.hang_up(LinkError(tr("the connection has been closed")))


class _Call:
    """One connection. The engine's listener."""

    def __init__(self, line: Line, around: Surroundings) -> None:
        self.engine: Engine | None = None
        self.failure: LinkError | None = None
        self.caught_up = False
        self.heard: datetime | None = None
        self._line, self._session, self._around = line, line.session, around
        self._loop = asyncio.get_running_loop()
        self._news = asyncio.Event()
        self._tap = Tap(line.session.name, around.traffic, around.clock)
        self._tunnel: Tunnel | None = None
        self._ends: datetime | None = None
        self._logged_on = self._answered = False
        self._cause: LinkError | None = None  # the first sign of why it is ending
        self._probe, self._probes = uuid4().hex[:8], itertools.count(1)
        self._probed = self._last_heard = time.monotonic()

    async def dial(self, numbers: tuple[int, int] | None) -> None:
        session, folder = self._session, self._around.folder / self._period()
        tls = self._around.tls if session.tls else None
        self._tunnel = Tunnel(session.host, session.port, tls, self._tap.take, self._tunnel_ended)
        try:
            port = await asyncio.wrap_future(self._tunnel.port)
        except TimeoutError:
            text = tr("no answer in {seconds} s", seconds=CONNECT_SECONDS)
            raise LinkError(text, REDIAL_SECONDS) from None
        except OSError as error:
            kind, cause = explain_socket(error, connecting=True)
            raise kind(cause, REDIAL_SECONDS) from None
        await asyncio.to_thread(self._start, port, folder, numbers)
        # The answer to a test request comes in sequence, after all that was missed.
        deadline = self._loop.time() + _CATCH_UP_SECONDS
        while not (self._answered or self.failure):
            if self._loop.time() > deadline:
                raise LinkError(tr("the counterparty has not resent what was missed"))
            self._news.clear()
            if self._logged_on:
                await self._ask_for_life()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._news.wait(), _ASK_AGAIN_SECONDS)
        if self.failure:
            raise self._line.failure
        self.caught_up = True

    async def tend(self) -> None:
        if self._ends and self._around.clock.now() >= self._ends:
            await self.hang_up(LinkError(tr("the session has reached its scheduled end")))
        elif time.monotonic() - max(self._last_heard, self._probed) > _QUIET_SECONDS:
            await self._ask_for_life()

    async def hang_up(self, cause: LinkError) -> None:
        self._cause, self.caught_up = cause, False
        try:
            if self.engine and self._logged_on and not self.failure:
                self._news.clear()
                with suppress(LinkError, TimeoutError):
                    await asyncio.to_thread(self.engine.log_out)
                    await asyncio.wait_for(self._news.wait(), _PARTING_SECONDS)
        finally:
            self.drop(cause)

    def drop(self, cause: LinkError) -> None:
        if self.failure is None:
            self.failure = self._cause or cause
            if not self.caught_up:
                self.failure.retry_after = REDIAL_SECONDS
            if self._tunnel:
                self._tunnel.close()
            if self.engine:
                self.engine.retire()
                self._tap.note(tr("Disconnected: {cause}.", cause=self.failure))
            self._news.set()
            self._around.changed()

    def logged_on(self) -> None:
        self._logged_on = True
        self._soon(self._news.set)

    def logged_off(self) -> None:
        if self._logged_on:
            text = tr("the FIX session was cut off")
        else:
            text = tr("the counterparty did not answer the logon; check version, sender and target")
        self._soon(lambda: self.drop(LinkError(text)))

    def received(self, message: Fields) -> bool:
        if self.failure:  # the gateway may be closing its books
            return message.type == Type.Logout
        self.heard, self._last_heard = self._around.clock.now(), time.monotonic()
        if message.type == Type.Logout:
            self._note_logout(tr("the counterparty logged out: {why}", why=_why(message)))
        elif message[Tag.TestReqID].startswith(self._probe) and not self._answered:
            self._answered = True
            self._soon(self._news.set)
        try:
            self._around.received(self._line, message)
        except Exception as error:
            cause = LinkError(tr("a message cannot be stored: {cause}", cause=error))
            cause.retry_after = REDIAL_SECONDS
            self._soon(lambda: self.drop(cause))
            return False
        return True

    def sending(self, message: Fields) -> None:
        if message.type == Type.Logout:
            self._note_logout(tr("Kawase logged out: {why}", why=_why(message)))
        else:
            self._around.refused(self._line, message)

    def _note_logout(self, text: str) -> None:
        """One in answer to a logon is a refusal, and asking again might lock the account."""
        self._cause = self._cause or (LinkError if self._logged_on else SignInError)(text)

    def _period(self) -> str:
        """Each period has its own sequence numbers, so they start afresh only at its boundary."""
        schedule, now = self._session.schedule, self._around.clock.now()
        if schedule is None:
            return "continuous"
        start, self._ends = schedule.period(now)
        if now < start:
            opens = start.astimezone(schedule.start.zone)
            raise LinkError(tr("the session is closed until {time}", time=opens))
        return f"{start:%Y%m%dT%H%MZ}"

    def _start(self, port: int, folder: Path, numbers: tuple[int, int] | None) -> None:
        from terminal.gateways.fix.engine import Engine

        profile = self._around.profile
        header = Draft().put(profile.tags.get("header", {}))
        engine = Engine(self._session, port, folder, header, self._logon(), profile.groups, self)
        self.engine = engine
        if self.failure:  # dropped meanwhile
            engine.retire()
        else:
            engine.start(numbers)

    def _logon(self) -> Draft:
        session, password, logon = self._session, self._around.password, Draft()
        logon.put({Tag.Username: session.username})
        if session.authentication is Authentication.PASSWORD:
            logon.put({Tag.Password: password})
        elif session.authentication is Authentication.RAW_DATA and password:
            logon.put({Tag.RawDataLength: len(password), Tag.RawData: password})
        return logon.put(self._around.profile.tags.get("logon", {}))

    async def _ask_for_life(self) -> None:
        self._probed = time.monotonic()
        id = f"{self._probe}-{next(self._probes)}"
        with suppress(LinkError):
            if self.engine:
                request = Draft(Type.TestRequest).put({Tag.TestReqID: id})
                await asyncio.to_thread(self.engine.send, request)

    def _tunnel_ended(self, error: OSError | None) -> None:
        """The engine has yet to read the last of what came, which may say why."""
        if error and not isinstance(error, ConnectionError):
            kind, cause = explain_socket(error, connecting=False)
            self._cause = self._cause or kind(cause)
        if self.failure is None:
            self._soon(lambda: self._loop.call_later(_PARTING_SECONDS, self.logged_off))

    def _soon(self, call: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(call)


def _why(logout: Fields) -> str:
    return logout.quote() or tr("no reason was given")
