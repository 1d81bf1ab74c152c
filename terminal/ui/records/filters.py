"""The fields that say what to look for in the record."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from terminal.core.clock import EARLIEST, LATEST
from terminal.core.text import InputError, tr
from terminal.desk.audit.query import Query
from terminal.desk.audit.rows import TOPIC_NAMES, Topic
from terminal.files.dates import read_date
from terminal.files.lines import LineError
from terminal.files.values import tidy
from terminal.ui.kit import AccountPicker, Token, Workbench, row, set_tone


class Filters(QWidget):
    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.first, self.last = self._field(tr("From date")), self._field(tr("To date"))
        self.product, self.user = self._field(tr("Product")), self._field(tr("User"))
        self.text = self._field(tr("Order code, trade id or any words"))
        self.account = AccountPicker(bench, follow=False, everything=True)
        self.topic = QComboBox()
        self.topic.setAccessibleName(tr("Kind"))
        self.topic.addItem(tr("All kinds"), "")
        for topic, name in TOPIC_NAMES.items():
            self.topic.addItem(str(name), topic.value)
        self.topic.setSizeAdjustPolicy(self.account.sizeAdjustPolicy())
        self.topic.setMinimumContentsLength(8)
        line = row(margin=4)
        for field in (self.first, self.last, self.account, self.product, self.user, self.topic):
            line.addWidget(field, 4 if isinstance(field, QComboBox) else 3)
        self.setLayout(line)
        self.account.activated.connect(self.changed)
        self.topic.activated.connect(self.changed)

    def query(self) -> Query:
        first, last = _date(self.first), _date(self.last)
        if first and last and first > last:
            raise InputError(tr("{first} is after {last}.", first=first, last=last))
        return Query(
            zone=self._bench.zone,
            first=first,
            last=last,
            account=self.account.account,
            product=self.product.text(),
            user=self.user.text(),
            topic=Topic(kind) if (kind := self.topic.currentData()) else None,
            text=self.text.text(),
        )

    def _field(self, name: str) -> QLineEdit:
        field = QLineEdit(placeholderText=name)
        field.setAccessibleName(name)
        field.setMaxLength(200)
        field.returnPressed.connect(self.changed)
        return field


def _date(field: QLineEdit) -> date | None:
    text = tidy(field.text())
    set_tone(field, Token.ERROR)
    try:
        day = read_date(text) if text else None
    except LineError as error:
        raise InputError(str(error)) from None
    if day and not EARLIEST.year <= day.year < LATEST.year:
        raise InputError(tr("“{text}” is not a date such as 2026-12-15.", text=text))
    set_tone(field, None)
    return day
