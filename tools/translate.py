"""Brings the Japanese catalogue into step with the source: `python -m tools.translate`."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import polib

from terminal.core.resources import resource
from terminal.core.text import PLACEHOLDER, named, use_language
from tools import english
from tools.sources import Key, misuses, modules, templates

MESSAGES = resource("translations", "ja", "messages.po")
NAMES = resource("translations", "ja", "names.po")


def read(path: Path) -> polib.POFile:
    return polib.pofile(path.read_text("utf-8"), wrapwidth=0)


def key(entry: polib.POEntry) -> Key:
    return Key(entry.msgid, entry.msgctxt or "")


def updated(catalogue: polib.POFile, wanted: dict[Key, list[str]]) -> polib.POFile:
    """An entry for each template, in the source's order, and for nothing else."""
    known, fresh = {key(entry): entry for entry in catalogue}, polib.POFile(wrapwidth=0)
    fresh.header, fresh.metadata = catalogue.header, catalogue.metadata
    for each, files in wanted.items():
        entry = known.get(each) or polib.POEntry(msgid=each.template, msgctxt=each.meaning or None)
        entry.occurrences = [(file, "") for file in files]
        fresh.append(entry)
    return fresh


def mistakes(catalogue: polib.POFile) -> Iterator[str]:
    for entry in catalogue:
        if not entry.translated():
            yield f"untranslated: {key(entry)}"
        elif {*PLACEHOLDER.findall(entry.msgid)} != {*PLACEHOLDER.findall(entry.msgstr)}:
            yield f"placeholders differ: {key(entry)}"


def unmarked() -> list[str]:
    checks = (misuses, english.bare)
    return [line for module in modules().items() for check in checks for line in check(*module)]


def unnamed(*others: str) -> list[str]:
    """The names that still show English, once Japanese is in use."""
    names = dict.fromkeys((*english.names(), *others))
    return [name for name in names if english.has_english(str(named(name)))]


def main() -> int:
    argparse.ArgumentParser(prog="python -m tools.translate", description=__doc__).parse_args()
    catalogues = {MESSAGES: updated(read(MESSAGES), templates()), NAMES: read(NAMES)}
    for path, catalogue in catalogues.items():
        path.write_text(str(catalogue), "utf-8", newline="\n")
        catalogue.save_as_mofile(str(path.with_suffix(".mo")))
    use_language("ja")
    left = [line for catalogue in catalogues.values() for line in mistakes(catalogue)]
    left += [*unmarked(), *(f"names.po lacks a phrase of: {name!r}" for name in unnamed())]
    print(*left, f"Left to do: {len(left)}", sep="\n")
    return 1 if left else 0


if __name__ == "__main__":
    sys.exit(main())
