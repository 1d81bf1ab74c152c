"""asyncio on Qt's event loop."""

import asyncio
import sys
import time
from collections import deque
from collections.abc import AsyncGenerator, Callable
from contextvars import Context
from typing import Any

import qasync  # type: ignore[import-untyped]
from PySide6.QtCore import QCoreApplication, QSocketNotifier, QTimer

_SLICE = 0.002  # seconds of callbacks, before Qt has its turn to paint and to take input


class EventLoop(qasync.QEventLoop):  # type: ignore[misc]
    """Runs ready callbacks back to back, where qasync gives each a timer and a turn of Qt's loop.

    Sending an order takes dozens of them, and a frame could come between any two.
    """

    def __init__(self, application: QCoreApplication | None = None) -> None:
        self._soon: deque[asyncio.Handle] = deque()
        self._is_due = False
        self._turn = QTimer(interval=0)
        self._turn.timeout.connect(self._run_soon)
        self._notifiers: dict[int, QSocketNotifier] = {}
        self._readers: dict[int, asyncio.Handle] = {}
        super().__init__(application)

    def run_forever(self) -> Any:
        """Closes abandoned async generators, so that a dropped stream frees its socket."""
        before = sys.get_asyncgen_hooks()
        sys.set_asyncgen_hooks(finalizer=self._finalise)
        try:
            return super().run_forever()
        finally:
            sys.set_asyncgen_hooks(*before)

    def close(self) -> None:
        super().close()
        self._turn.stop()
        self._soon.clear()
        for fd in list(self._readers):
            self._remove_reader(fd)

    def call_soon(
        self, callback: Callable[..., object], *args: object, context: Context | None = None
    ) -> asyncio.Handle:
        handle = asyncio.Handle(callback, args, self, context)
        self._soon.append(handle)
        if not (self._is_due or self.is_closed()):
            self._is_due = True
            self._turn.start()
        return handle

    def _run_soon(self) -> None:
        soon, until = self._soon, time.monotonic() + _SLICE
        while soon and time.monotonic() < until:
            if not (handle := soon.popleft()).cancelled():
                handle._run()
        if not soon:
            self._is_due = False
            self._turn.stop()

    def _add_reader(self, file: Any, callback: Callable[..., object], *args: object) -> None:
        """httpx starts and stops reading for every chunk, so each descriptor keeps its notifier."""
        self._check_closed()
        if (fd := _descriptor(file)) not in self._notifiers:
            self._notifiers[fd] = QSocketNotifier(fd, QSocketNotifier.Type.Read)
            self._notifiers[fd].activated.connect(lambda: self._readable(fd))
        self._readers[fd] = asyncio.Handle(callback, args, self)
        self._notifiers[fd].setEnabled(True)

    def _remove_reader(self, file: Any) -> bool:
        if self._readers.pop(fd := _descriptor(file), None) is None:
            return False
        self._notifiers[fd].setEnabled(False)
        return True

    def _readable(self, fd: int) -> None:
        if reader := self._readers.get(fd):
            self._notifiers[fd].setEnabled(False)
            self.call_soon(self._read, fd, reader)

    def _read(self, fd: int, reader: asyncio.Handle) -> None:
        if self._readers.get(fd) is reader:
            reader._run()
        if fd in self._readers:
            self._notifiers[fd].setEnabled(True)

    def _finalise(self, generator: AsyncGenerator[Any, Any]) -> None:
        if not self.is_closed():
            self.call_soon_threadsafe(lambda: self.create_task(generator.aclose()))


def _descriptor(file: Any) -> int:
    return int(file if isinstance(file, int) else file.fileno())
