"""`kawase`: opens the terminal."""

import argparse
import asyncio
import builtins
import os
import sys
from typing import TYPE_CHECKING

from terminal.cli.options import FINE
from terminal.cli.workplace import Workplace, add_connection_options
from terminal.core.text import InputError, tr
from terminal.files.eventlog import StoreError
from terminal.files.profiles import Profile
from terminal.files.settings import Settings
from terminal.ui import heap

if TYPE_CHECKING:
    from terminal.cli.doorman import Doorman

_DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def configure(parser: argparse.ArgumentParser) -> None:
    add_connection_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, _DISPLAYS)):
        raise InputError(
            tr(
                "there is no display to open the window on: neither DISPLAY nor WAYLAND_DISPLAY "
                "is set. The commands that `kawase --help` lists need none."
            )
        )
    try:
        with heap.by_hand():
            _open(arguments)
    except (InputError, StoreError) as error:
        if _has_no_console():
            from terminal.ui.app import complain

            complain(str(error))
        raise
    return FINE


def _open(arguments: argparse.Namespace) -> None:
    first = Workplace.prepare(arguments)  # the practice exchange starts while Qt loads

    def doorman() -> "Doorman":
        from terminal.cli.doorman import Doorman

        return Doorman(first.folder)

    def prepare(profile: Profile | None) -> Workplace:
        return Workplace.prepare(first.arguments_for(profile))

    try:
        settings = Settings.load(first.folder.root / "settings.json")
        _lighten_imports()
        from terminal.ui import app
    except BaseException:
        asyncio.run(first.close())
        raise
    if arguments.lang:
        settings.set("language", arguments.lang)
    app.run(first, settings, doorman, prepare)


def _lighten_imports() -> None:
    # PySide reads the source of every later import, in case it asks for a `__feature__`. None does.
    plain = builtins.__import__
    import PySide6  # noqa: F401

    builtins.__import__ = plain
    # httpx loads its command line, and with it click and rich, unless that import fails.
    sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]


def _has_no_console() -> bool:
    """Whether it was started from a desktop's menu."""
    launched = os.environ.get("GIO_LAUNCHED_DESKTOP_FILE", "").endswith("kawase.desktop")
    return sys.stderr is None or launched
