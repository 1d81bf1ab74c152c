"""Long work on a thread, with a bar and a button to cancel it. Trading goes on meanwhile."""

import asyncio
from collections.abc import Callable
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


async def in_background(
    bench: Workbench, title: Message, work: Callable[[Progress], T]
) -> T | None:
    """What the work returns, or None if the user cancelled it."""
    progress, dialog = Progress(), None
    job = asyncio.ensure_future(asyncio.to_thread(work, progress))
    try:
        await asyncio.wait([job], timeout=_PATIENCE)
        while not job.done():
            if dialog is None:
                dialog = ProgressDialog(bench, title)
                dialog.rejected.connect(lambda: setattr(progress, "stopped", True))
                dialog.show()
            dialog.bar.follow(progress)
            await asyncio.wait([job], timeout=_REFRESH)
        return job.result()
    except StoppedError:
        return None
    finally:
        progress.stopped = True
        job.cancel()
        if dialog:
            dialog.hide()
            dialog.deleteLater()
