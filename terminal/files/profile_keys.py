"""Reads a profile's keys by their types. No error repeats a value, which might be a secret."""

import ipaddress
import os
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn, TypeVar

from terminal.core.text import InputError, tr

T = TypeVar("T", bound=str)

HOST = r"[a-z0-9_.-]{1,253}|\[[0-9a-f:.]{2,45}\]"
_SECRET = re.compile("token|passw|passphrase|pwd|secret|credential|bearer|api.?key|^pass$", re.I)


def is_loopback(host: str) -> bool:
    """By its spelling alone: no name is looked up."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Keys:
    path: Path
    table: Mapping[str, object]
    within: str = ""  # the names of the tables around it, each with its dot

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def __iter__(self) -> Iterator[str]:
        return iter(self.table)

    def refuse(self, key: str, cause: str) -> NoReturn:
        key = "".join(c if c.isprintable() else " " for c in f"{self.within}{key[:40]}")
        raise InputError(tr("{file}, key “{key}”: {cause}", file=self.path, key=key, cause=cause))

    def refuse_secret(self, key: str) -> NoReturn:
        self.refuse(key, tr("A profile never holds a secret. Remove it: Kawase asks for it."))

    def no_secrets(self) -> None:
        for key in filter(_SECRET.search, self.table):
            self.refuse_secret(key)

    def only(self, known: Collection[str]) -> None:
        self.no_secrets()
        for key in self.table:
            if key not in known:
                text = tr("There is no such key. The keys: {keys}.", keys=", ".join(known))
                self.refuse(key, text)

    def text(self, key: str, default: str | None = None) -> str:
        if default is not None and key not in self.table:
            return default
        value = self._value(key, None)
        if isinstance(value, str) and "-----BEGIN" in value:
            self.refuse(key, tr("Give the name of the file, not what is in it."))
        if not isinstance(value, str) or not re.fullmatch(r"[^\0-\x1f\x7f]{1,1000}", value.strip()):
            self.refuse(key, tr("This must be one line of text, in quotes."))
        return value.strip()

    def choice(self, key: str, choices: Collection[T], default: T | None = None) -> T:
        found = {c.casefold(): c for c in choices}.get(self.text(key, default).casefold())
        if found is None:
            self.refuse(key, tr("This must be one of {choices}.", choices=", ".join(choices)))
        return found

    def choices(self, key: str, choices: Collection[T], default: Collection[T]) -> frozenset[T]:
        if key not in self.table:
            return frozenset(default)
        return frozenset(one.choice(key, choices) for one in self.each(key))

    def number(self, key: str, default: int | None = None, most: int | None = None) -> int:
        value = self._value(key, default)
        if type(value) is not int or value < 1:
            self.refuse(key, tr("This must be a whole number above zero, with no quotes."))
        if most and value > most:
            self.refuse(key, tr("This must be a number from 1 to {most}.", most=most))
        return value

    def flag(self, key: str, *, default: bool) -> bool:
        value = self._value(key, default)
        if not isinstance(value, bool):
            self.refuse(key, tr("This must be true or false, with no quotes."))
        return value

    def file(self, key: str) -> Path | None:
        """A relative path starts at the profile's own folder."""
        if key not in self.table:
            return None
        return self.path.absolute().parent / os.path.expanduser(self.text(key))  # noqa: PTH111

    def each(self, key: str) -> list["Keys"]:
        """The items of a list, each as if it were the key's only value."""
        items = self._value(key, None)
        if not isinstance(items, list) or not items:
            self.refuse(key, tr("This must be a list in square brackets, and not an empty one."))
        return [Keys(self.path, {key: item}, self.within) for item in items]

    def inner(self, key: str) -> "Keys":
        """A table within this one. One that is missing is empty."""
        table = self._value(key, {})
        if not isinstance(table, dict):
            self.refuse(key, tr("This must be a table: a heading in square brackets, then keys."))
        return Keys(self.path, table, f"{self.within}{key[:40]}.")

    def _value(self, key: str, default: object) -> object:
        value = self.table.get(key, default)
        if value is None:
            self.refuse(key, tr("This key is missing."))
        return value
