"""`kawase verify`: whether any journal has been tampered with, and a seal for each."""

import argparse
from pathlib import Path

from terminal.cli.options import FINE, REFUSED, add_options, print_json
from terminal.cli.wiring import venues_for
from terminal.core.text import InputError, tr
from terminal.desk.audit.reader import journals
from terminal.desk.audit.seals import Seal, seals_in
from terminal.desk.audit.verification import Verdict, lost, verify
from terminal.files.folder import DataFolder

_LARGEST_FILE = 16 * 2**20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seal", action="append", default=[], help="a seal kept from an earlier run or export"
    )
    parser.add_argument(
        "--seals",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a text file with seals anywhere in it, such as this command's earlier output",
    )
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    kept = [seal for text in arguments.seal for seal in _typed(text)]
    kept += [seal for path in arguments.seals for seal in _filed(path)]
    paths, venues = journals(DataFolder(arguments.data_dir)), venues_for(arguments)
    if not paths and not kept:
        raise InputError(
            tr("{folder}: there is no journal in this data folder.", folder=arguments.data_dir)
        )
    verdicts = [verify(path, venues, kept) for path in paths] + lost(kept, paths)
    sound = not any(verdict.faults for verdict in verdicts)
    if arguments.json:
        print_json({"ok": sound, "journals": [as_json(verdict) for verdict in verdicts]})
    else:
        print("\n\n".join(map(as_text, verdicts)))
    return FINE if sound else REFUSED


def as_json(verdict: Verdict) -> dict[str, object]:
    return {
        "journal": verdict.journal,
        "ok": not verdict.faults,
        "entries": verdict.count,
        "vouched": verdict.vouched,
        "seal": str(verdict.seal) if verdict.seal else None,
        "faults": [
            {"kind": fault.damage, "entry": fault.entry, "message": str(fault.message)}
            for fault in verdict.faults
        ],
    }


def as_text(verdict: Verdict) -> str:
    if verdict.faults:
        return tr("{journal}: FAILED. {why}", journal=verdict.journal, why=verdict.summary)
    return f"{verdict.journal}: {verdict.summary}\n" + tr("Seal: {seal}", seal=verdict.seal)


def _typed(text: str) -> list[Seal]:
    if found := seals_in(text):
        return found
    raise InputError(
        tr("--seal: {text} is not a seal, which reads JOURNAL:COUNT:DIGEST.", text=repr(text[:120]))
    )


def _filed(path: Path) -> list[Seal]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    if len(data) > _LARGEST_FILE:
        raise InputError(
            tr("{file}: this is over 16 MB. Copy its seals into a smaller file.", file=path)
        )
    # A seal is ASCII, so this finds it in any encoding, PowerShell's UTF-16 included.
    if found := seals_in(data.replace(b"\0", b"").decode("latin-1")):
        return found
    raise InputError(
        tr("{file}: there is no seal in this file. One reads JOURNAL:COUNT:DIGEST.", file=path)
    )
