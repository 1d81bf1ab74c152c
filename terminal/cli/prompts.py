"""Asks for secrets with no window: unechoed on a terminal, otherwise from standard input."""

import getpass
import os
import queue
import sys
import threading
from contextlib import suppress

from terminal.core.text import tr
from terminal.files.credentials import LONGEST_TOKEN, Credentials
from terminal.files.profiles import Profile
from terminal.gateways.tls import needs_passphrase

PATIENCE_SECONDS = 5  # for a pipe that stays open and silent


def ask_credentials(profile: Profile) -> Credentials | None:
    """None if no token is given. The passphrase, where there is one, is the second line."""
    encrypted = needs_passphrase(profile)
    token, optional = "", not profile.needs_token
    if not optional:
        prompt = tr("Token of {user} at {address}: ", user=profile.user, address=profile.address)
        if not (token := _ask(prompt)).strip():
            return None
    passphrase = _ask(tr("Passphrase of the client key: ")) if encrypted else None
    return Credentials(token, passphrase, optional)


def _ask(prompt: str) -> str:
    with suppress(EOFError, queue.Empty):
        if sys.stdin and sys.stdin.isatty():
            return getpass.getpass(prompt)
        if sys.stdin:
            answer: queue.SimpleQueue[str] = queue.SimpleQueue()
            threading.Thread(target=lambda: answer.put(_read_line()), daemon=True).start()
            return answer.get(timeout=PATIENCE_SECONDS)
    return ""


def _read_line() -> str:
    # Not through sys.stdin, whose lock this thread might still hold when the interpreter ends.
    line = b""
    with suppress(OSError):
        while len(line) <= LONGEST_TOKEN and (byte := os.read(sys.stdin.fileno(), 1)).strip(b"\n"):
            line += byte
    return line.decode("utf-8-sig", "replace").removesuffix("\r")
