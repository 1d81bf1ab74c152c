"""The user's preferences and workspaces: one versioned JSON file, replaced whole."""

import json
import os
from pathlib import Path
from typing import Any, TypeVar

from terminal.core.text import InputError, Message, tr

FORMAT = 1
LARGEST = 8 * 2**20

T = TypeVar("T")


class Settings:
    """With no path, nothing is kept."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.problem: Message | None = None  # why the file was set aside
        self.version = 0  # grows with every change
        self._values: dict[str, Any] = {}

    @classmethod
    def load(cls, path: Path) -> "Settings":
        """A damaged file is set aside, and one from a newer Kawase is refused untouched."""
        settings = cls(path)
        try:
            settings._values = _read(path)
        except FileNotFoundError:
            pass
        except (ValueError, RecursionError):
            kept = _set_aside(path)
            settings.problem = Message(
                "The settings file was damaged, so the defaults are used. It is kept as {file}.",
                file=kept,
            )
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        return settings

    def get(self, name: str, default: T) -> T:
        """The value, if there is one of the default's type. Change it only through `set`."""
        value: T = self._values.get(name, default)
        return value if type(value) is type(default) else default

    def set(self, name: str, value: object) -> None:
        """Takes a copy of anything that JSON can hold."""
        value = json.loads(json.dumps(value))
        if self._values.get(name) != value:
            self._values = {**self._values, name: value}  # `save` may be reading the old one
            self.version += 1

    def save(self) -> None:
        """Blocks. A crash leaves either the old file or the new."""
        if self.path is None:
            return
        text = json.dumps({"format": FORMAT, "settings": self._values}, indent=1)
        draft = self.path.with_suffix(".new")
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.path)


def _read(path: Path) -> dict[str, Any]:
    if path.stat().st_size > LARGEST:
        raise ValueError("too large")
    match json.loads(path.read_bytes()):
        case {"format": int(version)} if version > FORMAT:
            raise InputError(
                tr(
                    "{file}: written by a newer Kawase (format {found}; this one reads {known}). "
                    "Upgrade Kawase, or move the file aside.",
                    file=path,
                    found=version,
                    known=FORMAT,
                )
            )
        case {"format": int(), "settings": dict(values)}:
            return values
    raise ValueError("not a settings file")


def _set_aside(path: Path) -> Path:
    number = 1
    while (kept := path.with_suffix(f".damaged-{number}.json")).exists():
        number += 1
    try:
        return path.rename(kept)
    except OSError as error:
        raise InputError(
            tr("{file}: damaged, and cannot be moved: {cause}", file=path, cause=error.strerror)
        ) from error
