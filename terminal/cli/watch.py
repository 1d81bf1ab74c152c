"""`kawase watch`: the desk with no window, for held orders and loss-cuts."""

import argparse
import asyncio
import logging
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from terminal.cli.options import FINE, REFUSED
from terminal.cli.prompts import ask_credentials
from terminal.cli.workplace import Workplace, add_connection_options
from terminal.core.accounts import Right
from terminal.core.text import InputError, tr
from terminal.desk.desk import Desk
from terminal.desk.instructions import Instruction
from terminal.desk.limits import Mode
from terminal.desk.link import LinkState
from terminal.desk.notes import Note
from terminal.files.credentials import Credentials
from terminal.files.profiles import Profile

_LOOK_SECONDS = 0.1
_PARTING_SECONDS = 2  # for the answers to what is already on its way
_QUIET_SECONDS = 3  # before a first connection that keeps failing is mentioned

_log = logging.getLogger(__name__)


def configure(parser: argparse.ArgumentParser) -> None:
    add_connection_options(parser)


def run(arguments: argparse.Namespace) -> int:
    workplace = Workplace.prepare(arguments)
    with asyncio.Runner() as runner:
        try:
            for profile in workplace.lacking:
                kept = runner.run(workplace.keyring.recall(profile))
                workplace.admit(profile, kept or _ask(profile))
            return runner.run(_watch(workplace))
        finally:
            runner.run(workplace.close())


def _ask(profile: Profile) -> Credentials:
    if credentials := ask_credentials(profile):
        return credentials
    text = tr(
        "{file}: no token was given. Give it on standard input, "
        "or keep it with `kawase connect --remember`.",
        file=profile.path,
    )
    raise InputError(text)


async def _watch(workplace: Workplace) -> int:
    with _signals() as stop:
        desk = await workplace.open()
        for note in desk.notes.recent:
            _tell(note)
        desk.notes.listeners.append(_tell)
        said: set[str] = set()
        looks = 0
        while not stop.is_set() and desk.link.state is not LinkState.REFUSED:
            if workplace.problem:
                raise InputError(workplace.problem)
            looks += 1
            news = _situation(desk, waited=looks * _LOOK_SECONDS >= _QUIET_SECONDS)
            for line in news:
                if line not in said:
                    _say(desk.clock.now(), "watch", line)
            said = set(news) or said
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _LOOK_SECONDS)
        if desk.recorder.tasks:
            await asyncio.wait(desk.recorder.tasks, timeout=_PARTING_SECONDS)
        text = tr("Stopped. Orders at the exchange stay there; held orders and loss-cuts now wait.")
        _say(desk.clock.now(), "watch", text)
        return FINE if stop.is_set() else REFUSED


def _situation(desk: Desk, *, waited: bool) -> list[str]:
    """What is being kept. Empty while the link's own notes say all that there is to say."""
    if desk.link.state is LinkState.CONNECTING and waited and desk.link.cause:
        return [tr("Not connected yet: {cause}. Still trying.", cause=desk.link.cause)]
    if not desk.link.is_up:
        return []
    if not desk.user.may(Right.TRADE):
        return [tr("{user} may not trade, so nothing is kept.", user=desk.user.name)]
    held = [item for item in desk.state.live.values() if item.needs_desk]
    guarded = [id for id, ledger in desk.books.ledgers.items() if ledger.account.loss_cut]
    text = tr(
        "Watching as {user} on a {kind} exchange. Held orders: {held}. Loss-cut: {accounts}.",
        user=desk.user.name,
        kind=tr("practice") if desk.link.welcome and desk.link.welcome.practice else tr("live"),
        held=len(held),
        accounts=", ".join(guarded) or "-",
    )
    lines = [text, *map(_terms, held)]
    if desk.controls.mode is Mode.KILLED:
        lines.append(tr("The kill switch is on. A supervisor can release it in the window."))
    return lines


def _terms(item: Instruction) -> str:
    order = item.request
    prices = (f"{price:f}" for price in (order.price, order.trigger) if price is not None)
    words = (item.id, order.account, order.side, order.quantity, order.symbol, order.type)
    return "  " + " ".join(map(str, (*words, *prices, order.duration or "")))


def _tell(note: Note) -> None:
    _say(note.at, note.severity.name.lower(), str(note.text))


def _say(at: datetime, kind: str, text: str) -> None:
    text = "".join(c if c.isprintable() else " " for c in text)
    _log.info("%s", text)
    with suppress(OSError):  # the loss-cuts go on when no one is reading
        print(f"{at.isoformat(timespec='seconds')} {kind:<7} {text}", flush=True)


@contextmanager
def _signals() -> Iterator[asyncio.Event]:
    """Set by SIGINT and SIGTERM. Not by `add_signal_handler`, which Windows lacks."""
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    before = {
        number: signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
