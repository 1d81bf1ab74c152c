"""Snapshots keep start-up independent of years of records. They are only a cache of the journal."""

import hashlib
from dataclasses import replace
from datetime import timedelta

from pydantic import ValidationError

from terminal import __version__
from terminal.api.base import Model
from terminal.desk.state import DeskState, StateImage
from terminal.files.eventlog import EventLog
from terminal.venues.registry import Venues

DUE_AFTER = 2000  # entries
# Longer than an exchange's own snapshot reaches back, so that reconciling finds nothing amiss.
KEPT = timedelta(days=10)


class Snapshot(Model):
    release: str
    entries: int
    image: StateImage


def restore(log: EventLog, venues: Venues) -> tuple[DeskState, int]:
    """The latest snapshot's state, and how many entries it covers."""
    digest, _, body = (log.note("snapshot") or "").partition(" ")
    if digest != digest_of(body):
        return DeskState(venues), 0
    try:
        snapshot = Snapshot.model_validate_json(body)
    except ValidationError:
        return DeskState(venues), 0
    if snapshot.release != __version__ or snapshot.entries > log.count:
        return DeskState(venues), 0
    return DeskState(venues, snapshot.image), snapshot.entries


def save_if_due(log: EventLog, state: DeskState, covered: int) -> int:
    """Gives how many entries are covered now."""
    if log.count - covered < DUE_AFTER:
        return covered
    snapshot = Snapshot(release=__version__, entries=log.count, image=recent(state.image))
    body = snapshot.model_dump_json()
    log.set_note("snapshot", f"{digest_of(body)} {body}")
    return snapshot.entries


def digest_of(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()


def recent(image: StateImage) -> StateImage:
    """Leaves out orders that ended long ago, and their fills. The journal keeps them all."""
    books = image.books
    times = [item.at for item in image.instructions.values()]
    if not times:
        return image
    since = max(times) - KEPT
    fills = {fill.id: fill for fill in books.fills.values() if fill.at >= since}
    active = {fill.order_id for fill in fills.values()}
    active |= {o.id for o in books.orders.values() if (o.expires or o.at) >= since}
    kept: set[str | None] = set()
    for item in reversed(image.instructions.values()):  # followers come after their parents
        if item.status.is_live or item.at >= since or item.id in kept or active & set(item.orders):
            kept |= {item.id, item.after}
    return replace(
        image,
        instructions={key: item for key, item in image.instructions.items() if key in kept},
        books=replace(
            books, fills=fills, orders={k: o for k, o in books.orders.items() if o.chain in kept}
        ),
    )
