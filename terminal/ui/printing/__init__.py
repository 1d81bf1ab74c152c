"""Prints the documents of `terminal.files.documents` as PDF. Panels call `save_pdf`."""

from terminal.ui.printing.progress import in_background
from terminal.ui.printing.saving import save_each, save_pdf

__all__ = ["in_background", "save_each", "save_pdf"]
