"""What the journal keeps of the documents that the firm issues."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Literal

from terminal.core.text import Message
from terminal.desk.entries import Entry


class Form(StrEnum):
    STATEMENT = "statement"
    MARGIN_CALL = "margin-call"
    MONTHLY = "monthly"


FORM_NAMES = {
    Form.STATEMENT: Message("Daily statement"),
    Form.MARGIN_CALL: Message("Margin call"),
    Form.MONTHLY: Message("Monthly notice"),
}


@dataclass(frozen=True, kw_only=True)
class DocumentIssued(Entry):
    kind: Literal["document-issued"] = "document-issued"
    account: str
    form: Form
    day: date  # the trading day whose close it states
    electronic: bool  # the customer had consented to that in place of paper
    file: str
    sha256: str  # of the file
