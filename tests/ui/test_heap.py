import asyncio
import threading
import weakref

from terminal.ui import heap


class Knot:
    """Only the collector can free it."""

    def __init__(self):
        self.itself = self


async def test_garbage_made_by_a_worker_is_freed_on_the_windows_thread(until):
    freed_on, started = [], asyncio.Event()

    def work():
        weakref.finalize(Knot(), lambda: freed_on.append(threading.current_thread()))
        for _ in range(50_000):
            Knot()

    with heap.by_hand():
        started.set()
        tending = asyncio.ensure_future(heap.tend(started))
        await asyncio.sleep(0.01)
        await asyncio.to_thread(work)
        await until(lambda: freed_on)
        tending.cancel()
    assert freed_on == [threading.main_thread()]
