"""The calls with which a panel prints. On a practice exchange they mark every page."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from terminal.core.text import InputError, Message, tr
from terminal.desk.audit.progress import Progress
from terminal.desk.journal import FileJournal
from terminal.desk.notes import Severity
from terminal.files.documents import Document
from terminal.ui.kit import Workbench
from terminal.ui.printing.pdf import Written, write_pdf
from terminal.ui.printing.progress import in_background

_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]+')


async def save_pdf(
    bench: Workbench, documents: Sequence[Document], suggested_name: str
) -> Path | None:
    """Asks where, writes one PDF and tells the user. None if it was cancelled or it failed."""
    if not documents:
        bench.tell(Message("There is nothing to print."))
        return None
    name = f"{_safe(suggested_name)}.pdf"
    path = await bench.choose_target(tr("Save as PDF"), name, tr("PDF (*.pdf)"))
    if path is None:
        return None
    marked = _marked(bench, documents)
    saved = await _write(bench, path, lambda progress: write_pdf(path, marked, progress))
    return path if saved else None


async def save_each(bench: Workbench, named: Sequence[tuple[str, Document]]) -> list[Path]:
    """A file each, in a folder, over none that is there. Returns those that were written."""
    folder = await bench.choose_folder(tr("Save a PDF for each account"))
    if folder is None:
        return []
    marked = _marked(bench, [document for _, document in named])
    paths: list[Path] = []

    def write(progress: Progress) -> Written:
        pages, missing = 0, set[str]()
        for (name, _), document in zip(named, marked, strict=True):
            progress.reach(len(paths), len(named))
            places = (folder / f"{_safe(name)}{f'-{n}' * (n > 1)}.pdf" for n in count(1))
            path = next(place for place in places if not place.exists())
            written = write_pdf(path, [document])
            pages, missing = pages + written.pages, missing.union(written.missing)
            paths.append(path)
        return Written(pages, "".join(sorted(missing)))

    await _write(bench, folder, write)
    return paths


async def _write(bench: Workbench, path: Path, write: Callable[[Progress], Written]) -> bool:
    try:
        written = await in_background(bench, Message("Writing {file}…", file=path.name), write)
    except InputError as error:
        bench.tell(Message("{cause}", cause=error), Severity.ERROR)
        return False
    if written is None:
        return False
    bench.tell(Message("Saved {file}. Pages: {pages}.", file=path, pages=written.pages))
    if written.missing:
        text = Message(
            "No font on this computer has the characters {characters}, so {file} shows boxes in "
            "their place. Install one that does, such as IPAex Gothic for Japanese.",
            characters=written.missing[:20],
            file=path.name,
        )
        bench.tell(text, Severity.WARNING)
    return True


def _marked(bench: Workbench, documents: Sequence[Document]) -> list[Document]:
    """Until the exchange has said what it is, only a live journal goes unmarked."""
    welcome, journal = bench.desk.link.welcome, bench.desk.journal
    live = isinstance(journal, FileJournal) and journal.path.name.startswith("live.")
    practice = welcome.practice if welcome else not live
    return [replace(each, practice=each.practice or practice) for each in documents]


def _safe(name: str) -> str:
    return _NOT_IN_A_NAME.sub("-", name).removesuffix(".pdf")[:80]
