"""Checks a journal against its own chain, its snapshot and the seals that the firm kept."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from terminal.core.text import Message
from terminal.desk import snapshots
from terminal.desk.audit.progress import Progress
from terminal.desk.audit.reader import Damage, Fault, Reader, reading
from terminal.desk.audit.seals import Seal
from terminal.desk.records import Record
from terminal.desk.state import DeskState
from terminal.files.eventlog import NewerFormatError, StoreError
from terminal.venues.registry import Venues

_FORGET_EVERY = 100_000  # entries, after which old orders are dropped as a restart would drop them
_BAD_SNAPSHOT = Fault(
    Damage.SNAPSHOT,
    None,
    Message("The snapshot from which the desk starts does not agree with the entries."),
)


@dataclass(frozen=True, slots=True)
class Verdict:
    journal: str
    count: int
    seal: Seal | None  # only a sound journal gets one
    faults: tuple[Fault, ...] = ()
    vouched: int = 0  # how many entries a kept seal vouches for

    @property
    def summary(self) -> Message:
        if self.faults:
            return Message("{text}", text=" ".join(str(fault.message) for fault in self.faults))
        if self.vouched:
            return Message(
                "The chain is whole, and a kept seal vouches for {vouched} of its {count} entries.",
                vouched=f"{self.vouched:,}",
                count=f"{self.count:,}",
            )
        return Message(
            "The chain of {count} entries is whole. Only a kept seal can show that it was not cut "
            "short or rewritten.",
            count=f"{self.count:,}",
        )


def verify(
    path: Path, venues: Venues, kept: Sequence[Seal] = (), progress: Progress | None = None
) -> Verdict:
    """Blocks. Of the seals it looks at those that name this journal."""
    ours = [seal for seal in kept if seal.journal == path.stem]
    try:
        # The snapshot is read first, so that it cannot be of entries written since.
        with reading(path) as reader:
            note = reader.note("snapshot")
        with reading(path, progress) as reader:
            found = list(_check_snapshot(reader, note, venues))
            faults = (*filter(None, [reader.fault]), *_check_seals(reader, ours), *found)
            if faults:
                return Verdict(path.stem, reader.count, None, faults)
            vouched = max((seal.count for seal in ours), default=0)
            return Verdict(path.stem, reader.count, reader.seal(), vouched=vouched)
    except NewerFormatError:
        raise
    except StoreError as error:
        text = Message("The journal cannot be read: {cause}.", cause=error.__cause__ or error)
        return Verdict(path.stem, 0, None, (Fault(Damage.UNREADABLE, None, text),))


def lost(kept: Iterable[Seal], present: Iterable[Path]) -> list[Verdict]:
    """The journals that were sealed and are no longer there."""
    names = {seal.journal for seal in kept} - {path.stem for path in present}
    fault = Fault(Damage.MISSING, 1, Message("A kept seal names this journal, but it is gone."))
    return [Verdict(name, 0, None, (fault,)) for name in sorted(names)]


def _check_seals(reader: Reader, kept: list[Seal]) -> Iterator[Fault]:
    good = 0
    for seal in sorted(kept, key=lambda seal: seal.count):
        if seal.count > reader.count:
            yield _cut(reader, seal.count)
            return
        if reader.seal(seal.count) != seal:
            text = Message(
                "The seal of entry {last} does not match: the chain was rewritten somewhere from "
                "entry {first} to there.",
                first=good + 1,
                last=seal.count,
            )
            yield Fault(Damage.REWRITTEN, good + 1, text)
            return
        good = seal.count


def _check_snapshot(reader: Reader, note: str, venues: Venues) -> Iterator[Fault]:
    """Reads the whole chain on the way."""
    digest, _, body = note.partition(" ")
    snapshot = snapshots.read(body)
    state: DeskState | None = DeskState(venues) if snapshot else None
    covered = snapshot.entries if snapshot else 0
    for n, entry in reader.entries():
        if state and n <= covered:
            state = _advance(state, n, entry)
    if note and digest != snapshots.digest_of(body):
        yield _BAD_SNAPSHOT
    elif snapshot is None or reader.fault:
        return
    elif covered > reader.count:
        yield _cut(reader, covered)
    elif state is None or snapshots.recent(state.image) != snapshot.image:
        yield _BAD_SNAPSHOT


def _advance(state: DeskState, n: int, body: str) -> DeskState | None:
    if not n % _FORGET_EVERY:
        state = DeskState(state.venues, snapshots.recent(state.image))
    try:
        record = Record.model_validate_json(body)
        state.apply(record.event, record.number)
    except (ValidationError, LookupError):
        return None
    return state


def _cut(reader: Reader, reached: int) -> Fault:
    text = Message(
        "The journal ends at entry {count}, but it once reached entry {reached}.",
        count=reader.count,
        reached=reached,
    )
    return Fault(Damage.CUT, reader.count + 1, text)
