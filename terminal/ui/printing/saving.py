"""The one call with which a panel prints."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from terminal.core.text import InputError, Message, tr
from terminal.desk.notes import Severity
from terminal.files.documents import Document
from terminal.ui.kit import Workbench
from terminal.ui.printing.pdf import write_pdf
from terminal.ui.printing.progress import in_background

_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]+')


async def save_pdf(
    bench: Workbench, documents: Sequence[Document], suggested_name: str
) -> Path | None:
    """Asks where, writes one PDF and tells the user. None if it was cancelled or it failed.

    On a practice exchange every page is marked, whatever the documents say.
    """
    if not documents:
        bench.tell(Message("There is nothing to print."))
        return None
    name = _NOT_IN_A_NAME.sub("-", suggested_name).removesuffix(".pdf")[:120]
    path = await bench.choose_target(tr("Save as PDF"), f"{name}.pdf", tr("PDF (*.pdf)"))
    if path is None:
        return None
    welcome = bench.desk.link.welcome
    practice = bool(welcome and welcome.practice)
    marked = [replace(d, practice=d.practice or practice) for d in documents]
    title = Message("Writing {file}…", file=path.name)
    try:
        written = await in_background(bench, title, lambda p: write_pdf(path, marked, p))
    except InputError as error:
        bench.tell(Message("{cause}", cause=error), Severity.ERROR)
        return None
    if written is None:
        return None
    bench.tell(Message("Saved {file}. Pages: {pages}.", file=path, pages=written.pages))
    if written.missing:
        text = Message(
            "No font on this computer has the characters {characters}, so {file} shows boxes in "
            "their place. Install one that does, such as IPAex Gothic for Japanese.",
            characters=written.missing[:20],
            file=path.name,
        )
        bench.tell(text, Severity.WARNING)
    return path
