"""`kawase exchange`: the practice exchange, alone or as a terminal's child."""

import argparse
import asyncio
import json
import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from terminal.api.base import Command
from terminal.api.practice import LoadSettlements, StartReplay
from terminal.cli.options import FINE, add_options, print_table
from terminal.cli.wiring import venues_for
from terminal.core.text import InputError, tr
from terminal.practice.customers import SimulatedCustomers
from terminal.practice.feeds.market import SimulatedMarket
from terminal.practice.firms import practice_users
from terminal.practice.server import serving
from terminal.practice.state import State, opened
from terminal.practice.users import OPERATOR, Roster

_FOLDER = "exchange"
_PATIENCE_SECONDS = 5  # for the child of a terminal that has just died to let go of the folder
_KEEP_SECONDS = 10  # between notes of the clock, for a restart after the PC's clock was set back


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, at=True)
    add = parser.add_argument
    add("--port", type=_port, default=0, metavar="N", help="on 127.0.0.1; default any free one")
    add("--quotes", type=Path, nargs="+", default=[], metavar="FILE", help="tick files to follow")
    add("--symbol", help="for a tick file that does not say")
    add("--zone", help="the time zone of a tick file that does not say")
    add("--settlements", type=Path, metavar="FILE", help="the exchange's daily download")
    add("--new-tokens", action="store_true", help="replace every user's token, and print them")
    # For PracticeProcess: serves this user, whose token is the first line of standard input,
    # and ends when that closes. After a crash, --resume leaves the clock where it is.
    add("--child", metavar="USER", help=argparse.SUPPRESS)
    add("--resume", action="store_true", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int:
    commands = _opening_commands(arguments)
    roster = _parents_roster(arguments.child) if arguments.child else None
    with opened(
        arguments.data_dir / _FOLDER,
        venues_for(arguments),
        arguments.at,
        patience=_PATIENCE_SECONDS if arguments.child else 0,
    ) as state:
        if state.set_aside:
            print(
                tr(
                    "kawase: --at is earlier than the exchange's own time, so it starts afresh. "
                    "The old state is kept as {file}",
                    file=state.set_aside,
                ),
                file=sys.stderr,
                flush=True,
            )
        asyncio.run(_serve(state, arguments, commands, roster))
    return FINE


async def _serve(
    state: State, arguments: argparse.Namespace, commands: list[Command], roster: Roster | None
) -> None:
    exchange = state.exchange
    # It joins before any time passes, since it prices the closes that were missed while stopped.
    memory = arguments.data_dir / _FOLDER / f"market-{exchange.id}.json"
    market = SimulatedMarket(exchange, memory=memory)
    if not (arguments.at or arguments.resume):
        state.skip_to_open()
    for command in commands:
        if violations := exchange.handle(command, OPERATOR).violations:
            raise InputError(" ".join(str(violation.message) for violation in violations))
    issued: dict[str, str] = {}
    if roster is None:
        roster, issued = state.tokens(renew=arguments.new_tokens)
    stop = _stop_event(with_stdin=bool(arguments.child))
    exchange.on_change(lambda: stop.set() if exchange.failure else None)
    async with serving(exchange, roster, arguments.port) as url:
        _announce(url, issued, as_json=arguments.json)
        state.keep_tokens(issued)  # only now: tokens that nobody has seen would lock everyone out
        tasks = [
            asyncio.create_task(job)
            for job in (market.run(), SimulatedCustomers(exchange).run(), _keep(state), stop.wait())
        ]
        done, running = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in running:
            task.cancel()
    errors = (task.exception() for task in done)
    if error := exchange.failure or next(filter(None, errors), None):
        raise error


async def _keep(state: State) -> None:
    while True:
        await asyncio.sleep(_KEEP_SECONDS)
        state.clock.keep()


def _stop_event(*, with_stdin: bool) -> asyncio.Event:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()

    def watch_stdin() -> None:
        # Not sys.stdin, whose lock this thread would still hold when the interpreter ends.
        with suppress(OSError):
            while os.read(0, 1024):
                pass
        with suppress(RuntimeError):  # the loop has ended first
            loop.call_soon_threadsafe(stop.set)

    if with_stdin:
        threading.Thread(target=watch_stdin, daemon=True).start()
    with suppress(NotImplementedError):  # Windows
        loop.add_signal_handler(signal.SIGTERM, stop.set)
    return stop


def _announce(url: str, tokens: dict[str, str], *, as_json: bool) -> None:
    with suppress(BrokenPipeError):  # the terminal has gone already, and the closed stdin says so
        print(json.dumps({"url": url, "tokens": tokens}) if as_json else url)
        if tokens and not as_json:
            users = practice_users()
            print(tr("These tokens are shown only now. --new-tokens replaces them."))
            rows = ((n, users[n].member, users[n].role, token) for n, token in tokens.items())
            print_table(("user", "member", "role", "token"), rows)
        if sys.stdout:
            sys.stdout.flush()


def _opening_commands(arguments: argparse.Namespace) -> list[Command]:
    commands: list[Command] = []
    if arguments.settlements:
        commands.append(LoadSettlements(file=str(arguments.settlements)))
    if arguments.quotes:
        files = tuple(map(str, arguments.quotes))
        try:
            commands.append(StartReplay(files=files, symbol=arguments.symbol, zone=arguments.zone))
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"{fault['loc'][0]}: {fault['msg']}") from None
    return commands


def _parents_roster(name: str) -> Roster:
    users = practice_users()
    if name not in users:
        raise InputError(
            tr(
                "the practice exchange has no user {name}: {users}",
                name=repr(name),
                users=", ".join(users),
            )
        )
    token = os.read(0, 1024).decode(errors="replace").strip()
    if not token:
        raise InputError(tr("--child needs a token on standard input"))
    return Roster.of({token: users[name]})


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
