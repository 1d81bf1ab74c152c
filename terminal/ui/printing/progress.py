"""Long work on a thread, with a bar and a button to cancel it. Trading goes on meanwhile."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton, QVBoxLayout

from terminal.core.text import Message, tr
from terminal.desk.audit.progress import Progress, StoppedError
from terminal.ui.kit import Label, Workbench, row

T = TypeVar("T")

_PATIENCE = 0.4  # seconds before the dialog shows
_REFRESH = 0.1


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Progress"))
        self.setTextVisible(False)

    def follow(self, progress: Progress) -> None:
        self.setMaximum(1000 if progress.total else 0)
        self.setValue(1000 * progress.done // max(1, progress.total))


class ProgressDialog(QDialog):
    def __init__(self, bench: Workbench, title: Message) -> None:
        super().__init__(bench.window)
        self.setWindowTitle(str(title))
        self.setMinimumWidth(360)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.addActions([b.trigger for b in bench.commands.reachable() if b.action.urgent])
        self.bar, self.cancel = ProgressBar(), QPushButton(tr("Cancel"))
        self.cancel.clicked.connect(self.reject)
        body = QVBoxLayout(self)
        body.addWidget(Label(title, wrap=True))
        body.addWidget(self.bar)
        body.addLayout(row(None, self.cancel))
        self.cancelled = False

    def reject(self) -> None:
        self.cancelled = True
        super().reject()


async def on_thread(work: Callable[[Progress], T], watch: Callable[[Progress], None]) -> T:
    """Calls `watch` a few times a second meanwhile. Cancelling this stops the work."""
    loop, turned = asyncio.get_running_loop(), threading.Event()

    def give_way() -> None:
        # Qt needs Python's lock for each cell that it paints, and a busy thread is slow to yield.
        turned.clear()
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(turned.set)
            turned.wait(_PATIENCE)

    progress = Progress(give_way)
    job = asyncio.ensure_future(asyncio.to_thread(work, progress))
    try:
        while (await asyncio.wait([job], timeout=_REFRESH))[1]:
            watch(progress)
        return job.result()
    finally:
        progress.stopped = True
        job.cancel()


async def in_background(
    bench: Workbench, title: Message, work: Callable[[Progress], T]
) -> T | None:
    """What the work returns, or None if the user cancelled it."""
    loop, dialog = asyncio.get_running_loop(), ProgressDialog(bench, title)
    shows = loop.time() + _PATIENCE

    def watch(progress: Progress) -> None:
        progress.stopped = dialog.cancelled
        dialog.bar.follow(progress)
        dialog.setVisible(loop.time() > shows and not dialog.cancelled)

    try:
        return await on_thread(work, watch)
    except StoppedError:
        return None
    finally:
        dialog.hide()
        dialog.deleteLater()
