"""A firm's amendments to the rulebooks: TOML files in the data folder's `rulebooks`."""

import re
import tomllib
import unicodedata
from decimal import Decimal
from pathlib import Path
from typing import Any, NoReturn

from terminal.core.clock import EARLIEST, LATEST
from terminal.core.text import InputError, tr
from terminal.files.decoding import decode, open_binary
from terminal.venues.amendments import Amendment, as_date

FOLDER = "rulebooks"
FORMAT = 1
MOST_BYTES = 64 * 1024
MOST_FILES = 200
_ODD_SPACES = str.maketrans("\u00a0\u3000", "  ")


def read_amendments(data_dir: Path) -> list[Amendment]:
    """In order of name, which is the order in which those of one date apply."""
    folder = data_dir / FOLDER
    try:
        found = sorted(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        text = tr("{file}: this cannot be read ({cause}).", file=folder, cause=error.strerror)
        raise InputError(text) from None
    # Editors and file servers leave hidden companions beside a file.
    paths = [p for p in found if p.suffix.lower() == ".toml" and not p.name.startswith((".", "~"))]
    if len(paths) > MOST_FILES:
        raise InputError(tr("{file}: at most {n} amendments are read.", file=folder, n=MOST_FILES))
    return [read_amendment(path) for path in paths]


def read_amendment(path: Path) -> Amendment:
    """Reads the heading. The changes are checked when they are applied to their rulebook."""

    def refuse(key: str, cause: str) -> NoReturn:
        raise InputError(tr("{file}: {key}: {cause}", file=path, key=key, cause=cause))

    table = read_toml(path)
    version, venue = table.pop("format", FORMAT), table.pop("venue", None)
    if type(version) is not int or version < 1:
        refuse("format", tr("Write format = {format}, with no quotes.", format=FORMAT))
    if version > FORMAT:
        refuse("format", tr("This amendment is for a newer Kawase. Upgrade Kawase."))
    if not isinstance(venue, str):
        refuse("venue", tr('Name the exchange at the top of the file, such as venue = "HKEX".'))
    effective = as_date(table.pop("effective", None))
    if effective is None or not EARLIEST.year <= effective.year < LATEST.year:
        text = tr("Give its first trading day at the top, such as effective = 2027-03-01.")
        refuse("effective", text)
    code = unicodedata.normalize("NFKC", venue).strip().upper()
    return Amendment(source=str(path), venue=code, effective=effective, changes=table)


def read_toml(path: Path) -> dict[str, Any]:
    """A small file as people save it, with its fractions exact."""
    with open_binary(path) as stream:
        data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(tr("{file}: this may be at most {n} bytes.", file=path, n=MOST_BYTES))
    text = re.sub("\r+\n?", "\n", decode(data, str(path))).rstrip("\x1a").translate(_ODD_SPACES)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError(tr("{file}: this is nested too deeply.", file=path)) from None
    except (ValueError, ArithmeticError) as error:
        text = tr(
            "{file}: this is not valid TOML: {cause}. Put text and pairs in straight quotes, "
            "and give times their seconds.",
            file=path,
            cause=error,
        )
        raise InputError(text) from None
