"""Snapshots keep start-up independent of years of records. They are only a cache of the journal."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import islice

from pydantic import ValidationError

from terminal import __version__
from terminal.api.base import Model
from terminal.core.orders import Order
from terminal.desk.instructions import Instruction
from terminal.desk.state import DeskState, StateImage
from terminal.files.eventlog import EventLog
from terminal.venues.registry import Venues

DUE_AFTER = 2000  # entries
# Longer than an exchange's own snapshot reaches back, so that reconciling finds nothing amiss.
KEPT = timedelta(days=10)
_IN_A_PART = 500


class Snapshot(Model):
    release: str
    entries: int
    image: StateImage  # stored without its orders, which follow in parts, a line each


class Part(Model):
    """Parsed whole, a day's orders would take several times the memory that they then need."""

    instructions: dict[str, Instruction]
    orders: dict[str, Order]


def restore(log: EventLog, venues: Venues) -> tuple[DeskState, int]:
    """The latest snapshot's state, and how many entries it covers."""
    digest, _, body = (log.note("snapshot") or "").partition(" ")
    snapshot = read(body) if digest == digest_of(body) else None
    if snapshot is None or snapshot.entries > log.count:
        return DeskState(venues), 0
    return DeskState(venues, snapshot.image), snapshot.entries


def read(body: str) -> Snapshot | None:
    """With its orders. None if this release would not use it."""
    head, *parts = body.split("\n")
    try:
        snapshot = Snapshot.model_validate_json(head)
        if snapshot.release != __version__:
            return None
        for part in map(Part.model_validate_json, parts):
            snapshot.image.instructions.update(part.instructions)
            snapshot.image.books.orders.update(part.orders)
    except ValidationError:
        return None
    return snapshot


def save_if_due(log: EventLog, state: DeskState, covered: int) -> int:
    """Gives how many entries are covered now."""
    if log.count - covered < DUE_AFTER:
        return covered
    body = "\n".join(_lines(recent(state.image), log.count))
    log.set_note("snapshot", f"{digest_of(body)} {body}")
    return log.count


def _lines(image: StateImage, entries: int) -> Iterator[str]:
    rest = replace(image, instructions={}, books=replace(image.books, orders={}))
    yield Snapshot(release=__version__, entries=entries, image=rest).model_dump_json()
    instructions, orders = iter(image.instructions.items()), iter(image.books.orders.items())
    for _ in range(0, max(len(image.instructions), len(image.books.orders)), _IN_A_PART):
        part = Part(
            instructions=dict(islice(instructions, _IN_A_PART)),
            orders=dict(islice(orders, _IN_A_PART)),
        )
        yield part.model_dump_json(exclude_defaults=True)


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
