"""The `kawase` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from terminal import __version__
from terminal.cli.options import UNUSABLE
from terminal.core.text import LANGUAGES, InputError, use_language
from terminal.files.eventlog import StoreError

# Each is a module here with `configure(parser)` and `run(arguments) -> int`. Only the one that is
# asked for is imported, so no command loads Qt or the server unless it needs them.
COMMANDS = {
    "exchange": "run the practice exchange alone, for several terminals",
    "contracts": "list the contracts",
    "session": "say whether a contract can be traded",
    "check": "check a file of orders against the exchange's rules",
    "quotes": "say how a tick file is understood",
    "rehearse": "play a scenario through the desk and the practice exchange",
    "final-price": "work out a final settlement price from its fixings",
    "records": "list or export the order and trade record",
    "verify": "check the journals for tampering, and print their seals",
    "connect": "test a connection profile",
    "watch": "keep held orders and loss-cuts running, with no window",
    "backup": "copy the data folder safely, even while Kawase runs",
    "doctor": "check that this computer can run Kawase",
}
_SHARED_OPTIONS = ("--data-dir", "--at", "--lang")  # these may also come before the command


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy code page lacks some of our signs
    words = list(sys.argv[1:] if argv is None else argv)
    name = _take_command(words)
    module = import_module(f"terminal.cli.{(name or 'window').replace('-', '_')}")
    parser = _parser(name)
    module.configure(parser)
    parser.add_argument("--lang", choices=LANGUAGES, help="the language; the window remembers it")
    try:
        arguments = parser.parse_args(words)
        use_language(arguments.lang or "en")
        return int(module.run(arguments))
    except (InputError, StoreError) as error:
        print(f"kawase: {error}", file=sys.stderr)
        return UNUSABLE
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _take_command(words: list[str]) -> str | None:
    index = 0
    while index < len(words) and words[index].partition("=")[0] in (*_SHARED_OPTIONS, "--json"):
        index += 2 if words[index] in _SHARED_OPTIONS else 1
    return words.pop(index) if index < len(words) and words[index] in COMMANDS else None


def _parser(name: str | None) -> argparse.ArgumentParser:
    if name:
        return argparse.ArgumentParser(prog=f"kawase {name}", description=COMMANDS[name])
    listing = "\n".join(f"  {command:<13}{summary}" for command, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="kawase",
        description="With no command, opens the terminal.",
        epilog=f"commands:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"kawase {__version__}")
    return parser
