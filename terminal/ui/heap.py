"""Keeps the garbage collector's pauses out of the start-up, and short afterwards."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_YOUNG = 5000  # objects between collections; at the usual 700, a day's orders are walked too often


@contextmanager
def growing() -> Iterator[None]:
    """Collects nothing until `settle`: nearly all that is made at the start is kept."""
    thresholds = gc.get_threshold()
    gc.disable()
    gc.set_threshold(_YOUNG)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        gc.unfreeze()
        gc.enable()


def settle() -> None:
    """What there is now is never walked again. It is still freed when nothing refers to it."""
    if not gc.isenabled():
        gc.freeze()
        gc.enable()
