"""An exchange that lives in a folder: its log, its own clock and its users' token digests."""

import json
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from terminal.core.clock import RunningClock
from terminal.core.market import Phase
from terminal.files.eventlog import EventLog, StoreError
from terminal.practice.exchange import Exchange
from terminal.practice.firms import open_accounts, practice_users
from terminal.practice.history import FORMAT
from terminal.practice.users import Roster, digest, new_token
from terminal.venues.registry import Venues


def _real_time() -> datetime:
    return datetime.now(UTC)


class KeptClock(RunningClock):
    """Keeps its distance from real time across restarts, and never starts before it stopped."""

    def __init__(self, log: EventLog, real: Callable[[], datetime] = _real_time) -> None:
        self._log, self._real = log, real
        start = real()
        if kept := _kept_time(log):
            start = kept[0] + max(timedelta(0), start - kept[1])
        super().__init__(start)

    def set(self, at: datetime) -> None:
        super().set(at)
        self.keep()

    def keep(self) -> None:
        times = {"exchange": self.now().isoformat(), "real": self._real().isoformat()}
        self._log.set_note("clock", json.dumps(times))


@dataclass(frozen=True)
class State:
    exchange: Exchange
    log: EventLog
    clock: KeptClock
    set_aside: Path | None  # where the state of a later time than was asked for now is

    def skip_to_open(self) -> None:
        """Moves on to the first venue's next open, unless it is matching now."""
        venue, now = next(iter(self.exchange.venues)), self.exchange.now
        sessions = [venue.session(contract, now) for contract in venue.contracts(now)]
        opens = [session.opens_at for session in sessions if session.opens_at]
        if opens and all(session.phase is not Phase.OPEN for session in sessions):
            self.clock.set(min(opens))
            self.exchange.advance()

    def tokens(self, *, renew: bool = False) -> tuple[Roster, dict[str, str]]:
        """Everyone who may sign in, and the tokens issued just now, by user name."""
        users = practice_users()
        digests = {} if renew else json.loads(self.log.note("tokens") or "{}")
        issued = {name: new_token() for name in users if name not in digests}
        digests |= {name: digest(token) for name, token in issued.items()}
        return Roster({digests[name]: user for name, user in users.items()}), issued

    def keep_tokens(self, issued: dict[str, str]) -> None:
        digests = json.loads(self.log.note("tokens") or "{}")
        digests |= {name: digest(token) for name, token in issued.items()}
        self.log.set_note("tokens", json.dumps(digests))


@contextmanager
def opened(
    folder: Path, venues: Venues, at: datetime | None = None, *, patience: float = 0
) -> Iterator[State]:
    """Opens the exchange in `folder`, at `at` if given, or starts one there.

    `patience` is how many seconds to wait for another copy to let go of the folder.
    """
    path = folder / "state.sqlite"
    with _locked(folder, patience):
        set_aside = _set_aside_if_later(path, at) if at else None
        with closing(EventLog(path, FORMAT)) as log:
            clock = KeptClock(log)
            if at:
                clock.set(at)
            exchange = Exchange(venues, clock, log)
            if not exchange.books.ledgers:
                open_accounts(exchange)
            try:
                yield State(exchange, log, clock, set_aside)
            finally:
                if exchange.failure is None:
                    clock.keep()


@contextmanager
def _locked(folder: Path, patience: float) -> Iterator[None]:
    lock = FileLock(folder / "lock", timeout=patience)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise StoreError(
            f"{folder}: another practice exchange is using this folder. "
            "Stop it, or choose another --data-dir."
        ) from None
    except OSError as error:
        raise StoreError(f"{folder}: {error.strerror}") from error
    try:
        yield
    finally:
        lock.release()


def _set_aside_if_later(path: Path, at: datetime) -> Path | None:
    """Time never runs backwards in one log, so an earlier time needs a new one."""
    with closing(EventLog(path, FORMAT)) as log:
        last = log.read(after=max(0, log.count - 1))
        times = [datetime.fromisoformat(json.loads(body)["at"]) for _, body in last]
        if kept := _kept_time(log):
            times.append(kept[0])
    if not times or at >= max(times):
        return None
    stem = f"state-{max(times).astimezone(UTC):%Y%m%dT%H%M%SZ}"
    names = (path.with_stem(f"{stem}-{n}" if n > 1 else stem) for n in count(1))
    aside = next(name for name in names if not name.exists())
    try:
        for suffix in ("", "-wal", "-shm"):  # a reader elsewhere keeps SQLite's side files alive
            if (part := path.with_name(path.name + suffix)).exists():
                part.rename(aside.with_name(aside.name + suffix))
    except OSError as error:
        raise StoreError(f"{path}: {error.strerror}") from error
    return aside


def _kept_time(log: EventLog) -> tuple[datetime, datetime] | None:
    """The exchange's time when it was last noted, and the real time then."""
    if (note := log.note("clock")) is None:
        return None
    try:
        times = json.loads(note)
        return datetime.fromisoformat(times["exchange"]), datetime.fromisoformat(times["real"])
    except (ValueError, KeyError, TypeError) as error:
        raise StoreError(f"{log.path}: its clock is damaged") from error
