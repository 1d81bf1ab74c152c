import unicodedata
from pathlib import Path

from pypdf import PdfReader
from PySide6.QtWidgets import QLineEdit


def pages(path):
    """The text of each page, with single spaces."""
    texts = (unicodedata.normalize("NFKC", page.extract_text()) for page in PdfReader(path).pages)
    return [" ".join(text.split()) for text in texts]


async def save_as(bench, until, path):
    """Answers the file dialog, and returns the name that it suggested."""
    dialog = (await until(lambda: bench.dialogs))[-1]
    suggested = next(iter(dialog.selectedFiles()), "")
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    dialog.accept()
    return Path(suggested).name
