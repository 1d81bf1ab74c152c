"""Writes documents as one A4 PDF. It uses no widget, so it may run on any thread."""

from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QMarginsF, QPointF, QRectF, QSaveFile
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter

from terminal import __version__
from terminal.core.text import InputError, tr
from terminal.desk.audit.progress import Progress
from terminal.files.documents import Document
from terminal.ui.printing.layout import PAGE_HEIGHT, PAGE_WIDTH, Layout, Page
from terminal.ui.printing.typeface import RESOLUTION, Typeface

_WATERMARK = "#12b00020"  # mostly transparent


class Written(NamedTuple):
    pages: int
    missing: str  # the characters that no installed font has


def write_pdf(
    path: Path, documents: Sequence[Document], progress: Progress | None = None
) -> Written:
    """Blocks. If it fails or is stopped, an older file of that name stays as it was."""
    file = QSaveFile(str(path))
    if not file.open(QSaveFile.OpenModeFlag.WriteOnly):
        raise _unwritable(path, file)
    try:
        written = _write(file, documents, progress or Progress())
    except BaseException:
        file.cancelWriting()
        file.commit()  # removes the draft
        raise
    if not file.commit():
        raise _unwritable(path, file)
    return written


def _write(file: QSaveFile, documents: Sequence[Document], progress: Progress) -> Written:
    writer = QPdfWriter(file)
    writer.setResolution(RESOLUTION)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(str(documents[0].title))
    writer.setCreator(f"Kawase {__version__}")

    @cache
    def faces(size: int, bold: bool) -> Typeface:
        return Typeface(writer, size, bold=bold)

    pages, characters = 0, set[str]()
    with QPainter(writer) as painter:
        for done, document in enumerate(documents):
            report = partial(progress.reach, done, len(documents))
            for page in Layout(document, faces, report).pages:
                report()
                if pages:
                    writer.newPage()
                pages += 1
                _paint(painter, page, faces(1000, True) if document.practice else None)
                characters.update(*(words.text for words in page.words))
    face = faces(100, False)
    return Written(pages, "".join(sorted(c for c in characters if c.isalnum() and not face.has(c))))


def _paint(painter: QPainter, page: Page, watermark: Typeface | None) -> None:
    for x, y, width, height, colour in page.boxes:
        painter.fillRect(QRectF(x, y, width, height), QColor(colour))
    if watermark:
        _watermark(painter, watermark)
    for x, baseline, text, face, colour in page.words:
        painter.setFont(face.font)
        painter.setPen(QColor(colour))
        painter.drawText(QPointF(x, baseline), text)


def _watermark(painter: QPainter, face: Typeface) -> None:
    text = tr("PRACTICE")
    painter.save()
    painter.translate(PAGE_WIDTH / 2, PAGE_HEIGHT / 2)
    painter.rotate(-45)
    painter.setFont(face.font)
    painter.setPen(QColor(_WATERMARK))
    painter.drawText(QPointF(-face.width(text) / 2, face.size / 3), text)
    painter.restore()


def _unwritable(path: Path, file: QSaveFile) -> InputError:
    return InputError(
        tr("{file}: this cannot be written ({cause}).", file=path, cause=file.errorString())
    )
