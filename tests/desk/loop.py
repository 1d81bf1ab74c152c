"""An event loop whose time jumps to the next timer, so that waiting costs nothing."""

import asyncio
import selectors


class VirtualLoop(asyncio.SelectorEventLoop):
    """Time stands still while a worker thread, such as the journal's, is busy."""

    def __init__(self):
        self.now, self.workers = 0.0, 0
        super().__init__(_Selector(self))

    def time(self):
        return self.now

    def run_in_executor(self, executor, func, *args):
        future = super().run_in_executor(executor, func, *args)
        self.workers += 1
        future.add_done_callback(self._returned)
        return future

    def _returned(self, future):
        self.workers -= 1


class _Selector(selectors.DefaultSelector):
    def __init__(self, loop):
        super().__init__()
        self._loop = loop

    def select(self, timeout=None):
        if timeout == 0:
            return super().select(0) if self._loop.workers else []
        if self._loop.workers or timeout is None:
            return super().select(None)
        self._loop.now += timeout
        return []
