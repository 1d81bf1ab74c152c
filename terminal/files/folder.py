"""The data folder: what lives where, who may read it, and which copy of Kawase is using it."""

import hashlib
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from terminal.core.text import InputError, tr

LOCK, LOGS, BACKUPS, JOURNALS = "lock", "logs", "backups", "journals"
_PLAIN = re.compile(r"[a-z0-9][a-z0-9-]{0,39}")


@dataclass(frozen=True, slots=True)
class DataFolder:
    root: Path

    @property
    def profiles(self) -> Path:
        return self.root / "profiles"

    @property
    def log(self) -> Path:
        return self.root / LOGS / "kawase.log"

    @property
    def backups(self) -> Path:
        return self.root / BACKUPS

    def journal(self, profile: str | None, user: str, *, practice: bool) -> Path:
        """One for each profile and user. With no profile, it is the built-in exchange's."""
        if profile is None:
            return self.root / JOURNALS / f"built-in.{_file_name(user)}.sqlite"
        kind = "practice" if practice else "live"
        return self.root / JOURNALS / f"{kind}.{_file_name(profile)}.{_file_name(user)}.sqlite"

    def fix_session(self, name: str, *, practice: bool) -> Path:
        """Its books and sequence numbers, which stay with it whichever profile names it."""
        return self.root / "fix" / f"{'practice' if practice else 'live'}.{_file_name(name)}"

    def create(self) -> None:
        """Makes the folder if need be, for this user's eyes only."""
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        except FileExistsError:
            raise InputError(tr("{file}: this is a file, not a folder.", file=self.root)) from None
        except OSError as error:
            raise self._unusable(error) from None
        with suppress(OSError):  # someone else's folder, or a file system without modes
            mode = self.root.stat().st_mode
            if os.name == "posix" and not mode & stat.S_ISVTX:  # a sticky folder is everyone's
                self.root.chmod(stat.S_IMODE(mode) & ~0o077)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keeps other copies out. The system lets go of the lock however this process ends."""
        self.create()
        lock = FileLock(self.root / LOCK, timeout=0, thread_local=False)
        try:
            lock.acquire()
        except Timeout:
            text = tr(
                "{folder}: another copy of Kawase is using this data folder. "
                "Close it, or choose another folder with --data-dir.",
                folder=self.root,
            )
            raise InputError(text) from None
        except OSError as error:
            raise self._unusable(error) from None
        try:
            yield
        finally:
            lock.release()

    def _unusable(self, error: OSError) -> InputError:
        text = tr(
            "{folder}: this cannot be used as the data folder ({cause}).",
            folder=self.root,
            cause=error.strerror,
        )
        return InputError(text)


def _file_name(name: str) -> str:
    """Safe on every file system, and different for different names even where case is ignored."""
    if _PLAIN.fullmatch(name):
        return name
    hint = re.sub("[^a-z0-9]+", "-", name.lower()).strip("-")[:24]
    return f"{hint}_{hashlib.sha256(os.fsencode(name)).hexdigest()[:12]}"
