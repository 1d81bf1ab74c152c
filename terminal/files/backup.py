"""A consistent, verified copy of the data folder, made while Kawase may be running."""

import hashlib
import json
import os
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from terminal.core.text import InputError, Message, tr
from terminal.files.eventlog import StoreError, open_read_only, read_log
from terminal.files.folder import BACKUPS, JOURNALS, LOCK, LOGS, DataFolder

FORMAT = 1
MANIFEST = "backup.json"
_CACHE = "cache"  # rebuilt on demand
_UNFINISHED = ".unfinished-"
_PASSING = ("-wal", "-shm", "-journal", ".tmp", ".new")  # side files, and drafts of other files


@dataclass(frozen=True, slots=True)
class Backup:
    path: Path
    files: tuple[str, ...]  # within the data folder
    damaged: tuple[str, ...]  # copied as they are

    @property
    def summary(self) -> Message:
        if self.damaged:
            return Message(
                "Backed up to {path}. Damaged, and copied as they are: {names}.",
                path=self.path,
                names=", ".join(self.damaged),
            )
        return Message("Backed up to {path} and verified.", path=self.path)


def back_up(
    folder: DataFolder, destination: Path | None = None, at: datetime | None = None
) -> Backup:
    """Blocks. Makes `destination`, or, if that is a folder already, a new folder inside it."""
    at = (at or datetime.now(UTC)).astimezone(UTC)
    try:
        names = _worth_keeping(folder.root) if folder.root.is_dir() else []
        if not names:
            raise InputError(tr("{folder}: there is nothing to back up.", folder=folder.root))
        target = _free_place(folder, destination, at)
        # It gets its name last, so that half a backup is never taken for a whole one.
        with tempfile.TemporaryDirectory(prefix=_UNFINISHED, dir=target.parent) as scratch:
            draft = Path(scratch, "copy")
            draft.mkdir(mode=0o700)
            damaged = [name for name in names if not _copy(folder.root / name, draft / name)]
            _seal(draft, at, damaged)
            draft.rename(target)
    except OSError as error:
        text = tr(
            "{file}: no backup was made ({cause}).",
            file=error.filename or destination or folder.backups,
            cause=error.strerror or error,
        )
        raise InputError(text) from None
    return Backup(target, tuple(names), tuple(damaged))


def _worth_keeping(root: Path) -> list[str]:
    names = (path.relative_to(root).as_posix() for path in _walk(root, root, ()))
    # Journals first, so that in the copy no desk knows more than its practice exchange.
    return sorted(names, key=lambda name: (not name.startswith(JOURNALS), name))


def _walk(folder: Path, root: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    if folder.resolve() in above:  # a link back up
        return
    for path in folder.iterdir():
        if path in (root / LOGS, root / BACKUPS, root / _CACHE) or path.name.startswith(
            _UNFINISHED
        ):
            continue
        if path.is_dir() and not (path / MANIFEST).exists():
            yield from _walk(path, root, (*above, folder.resolve()))
        elif path.is_file() and not (path.name in (LOCK, MANIFEST) or path.name.endswith(_PASSING)):
            yield path


def _free_place(folder: DataFolder, destination: Path | None, at: datetime) -> Path:
    if destination and not destination.is_dir():
        if os.path.lexists(destination):
            raise InputError(tr("{file}: this exists, and is not a folder.", file=destination))
        destination.parent.mkdir(parents=True, exist_ok=True)
        return destination
    parent, stem = destination or folder.backups, f"kawase-{at:%Y%m%dT%H%M%SZ}"
    parent.mkdir(mode=0o700, exist_ok=True)
    places = (parent / (f"{stem}-{n}" if n > 1 else stem) for n in count(1))
    return next(place for place in places if not os.path.lexists(place))


def _copy(source: Path, target: Path) -> bool:
    """Whether the copy is sound."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.suffix != ".sqlite":
        shutil.copyfile(source, target)
        return True
    try:
        with closing(open_read_only(source)) as live, closing(sqlite3.connect(target)) as copy:
            live.backup(copy, progress=_give_up_if_locked)
            copy.execute("PRAGMA journal_mode = DELETE")  # one file, with nothing beside it
    except sqlite3.Error as error:
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise OSError(None, str(error), str(source)) from error
        for suffix in ("", "-wal"):
            if (part := source.with_name(source.name + suffix)).exists():
                shutil.copyfile(part, target.with_name(part.name))
        return False
    return _is_sound(target)


def _give_up_if_locked(status: int, remaining: int, total: int) -> None:
    """SQLite has waited five seconds by now, and Python would try again for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise TimeoutError(None, tr("another program has locked a database"))


def _is_sound(path: Path) -> bool:
    try:
        with closing(open_read_only(path)) as db:
            if db.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
                return False
            is_log = db.execute("SELECT 1 FROM sqlite_master WHERE name = 'entries'").fetchone()
        for _ in read_log(path, version=sys.maxsize) if is_log else ():
            pass  # reading checks each entry's digest
    except (sqlite3.Error, StoreError):
        return False
    return True


def _seal(draft: Path, at: datetime, damaged: list[str]) -> None:
    """Puts everything on the disk, with a list of what there is."""
    digests = {}
    for path in sorted(filter(Path.is_file, draft.rglob("*"))):
        with path.open("r+b") as stream:
            digest = hashlib.file_digest(stream, "sha256")
            os.fsync(stream)
        digests[path.relative_to(draft).as_posix()] = digest.hexdigest()
    manifest = {"format": FORMAT, "at": at.isoformat(), "sha256": digests, "damaged": damaged}
    with (draft / MANIFEST).open("w", encoding="utf-8") as file:
        json.dump(manifest, file, indent=2)
        file.flush()
        os.fsync(file)
