"""Collects garbage on the window's thread alone, never during the start-up, and briefly.

Left to itself, Python collects on whichever thread allocates. A Qt object that is freed on another
thread leaves its timers running, and the next one to fire ends the process.
"""

import asyncio
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_YOUNG = 5000  # objects between collections; at the usual 700, a day's orders are walked too often
_ROUNDS = 10  # collections of one generation for each of the next
_LOOK_SECONDS = 0.5


@contextmanager
def by_hand() -> Iterator[None]:
    """Nothing is collected but by `collect`."""
    was_automatic = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_automatic:
            gc.enable()


def collect() -> None:
    """Collects the oldest generation that is due, if any is."""
    young, middle, old = gc.get_count()
    if young >= _YOUNG:
        gc.collect(2 if old >= _ROUNDS else 1 if middle >= _ROUNDS else 0)


async def tend(started: asyncio.Event) -> None:
    """Nearly all that is made at the start is kept, so it is set aside and never walked."""
    await started.wait()
    gc.freeze()
    try:
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            collect()
    finally:
        gc.unfreeze()


def sweep() -> None:
    """Frees a closed window, which the next `tend` would otherwise set aside for good."""
    gc.collect()
