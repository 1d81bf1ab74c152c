"""Every notice that the exchange has given, newest first."""

from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta

from PySide6.QtCore import QDate, QTime
from PySide6.QtWidgets import QDateEdit, QLineEdit, QTimeEdit, QWidget

from terminal.api.notices import GiveNotice
from terminal.core.events import Announced
from terminal.core.money import MAX_AMOUNT, is_sane
from terminal.core.notices import Subject
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.ui.kit import (
    CheckedForm,
    Choice,
    Column,
    Fault,
    Panel,
    PriceField,
    Table,
    Token,
    Workbench,
    button,
)
from terminal.ui.kit.fields import take_full_width
from terminal.ui.notices import GIVE

_SUBJECTS = {
    Subject.HALT: Message("Halt"),
    Subject.RESUMPTION: Message("Resumption"),
    Subject.MARGIN: Message("Margin rate"),
    Subject.HOLIDAY: Message("Special holiday"),
    Subject.HOURS: Message("Changed hours"),
    Subject.GENERAL: Message("General"),
}


class Notices(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        columns: list[Column[Announced]] = [
            Column(Message("Time"), lambda n: bench.time(n.at), value=lambda n: n.at),
            Column(
                Message("Subject"),
                lambda n: _SUBJECTS[n.subject],
                tone=lambda n: Token.ERROR if n.subject is Subject.HALT else None,
            ),
            Column(Message("Notice"), lambda n: n.text, stretch=True),
        ]
        self.table = Table(
            bench,
            columns,
            key=id,
            name=Message("Exchange notices"),
            empty=Message(
                "Halts, special holidays, changed hours and new margin rates appear here."
            ),
        )
        if self.desk.link.offers(GiveNotice) and self.desk.user.may(GiveNotice.right):
            give = self.bind(GIVE, lambda: NoticeForm(bench).ask())
            self.table.toolbar.addWidget(button(give, tr("Give a notice…")))
        self.body.addWidget(self.table)
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        papers = reversed(self.desk.state.image.papers)
        self.table.set_rows(paper for paper in papers if isinstance(paper, Announced))


class NoticeForm(CheckedForm):
    def __init__(self, bench: Workbench) -> None:
        text = tr("For {symbol} or, if it is about a day, its exchange.", symbol=bench.symbol)
        super().__init__(bench, tr("Practice notice"), tr("Give notice"), text)
        self._symbol, zone = bench.symbol, self.desk.venues[bench.symbol].zone
        day = self.desk.clock.now().astimezone(zone).date() + timedelta(days=1)
        self.subject, self.margin = Choice(_SUBJECTS), PriceField(Message("Margin a lot"))
        self.day = QDateEdit(QDate(day.year, day.month, day.day))
        self.day.setDisplayFormat("yyyy-MM-dd")
        self.hours = [QTimeEdit(QTime(hour, 0)) for hour in (9, 15)]
        for field in self.hours:
            field.setDisplayFormat("HH:mm")
        take_full_width(self.day, *self.hours)
        self.remark = QLineEdit(maxLength=500)
        self.add(tr("Subject"), self.subject)
        self.add(tr("Margin a lot"), self.margin)
        self.add(tr("Trading day"), self.day)
        self.add(tr("Matching from"), self.hours[0])
        self.add(tr("Matching until"), self.hours[1])
        self.add(tr("Remark"), self.remark)

    def faults(self) -> Iterator[Fault]:
        subject = self.subject.value
        shown: dict[QWidget, bool] = {
            self.margin: subject is Subject.MARGIN,
            self.day: subject in (Subject.HOLIDAY, Subject.HOURS),
            **dict.fromkeys(self.hours, subject is Subject.HOURS),
        }
        for field, wanted in shown.items():
            self.form.setRowVisible(field, wanted)
        margin = self.margin.value()
        if subject is Subject.MARGIN and (margin is None or not is_sane(margin, MAX_AMOUNT)):
            yield self.margin.problem() or Message("Enter the margin for one lot.")

    async def send(self) -> Sequence[Violation]:
        day, subject = self.day.date(), self.subject.value
        opens, closes = (time(field.time().hour(), field.time().minute()) for field in self.hours)
        notice = GiveNotice(
            id=self.desk.new_id(),
            subject=subject,
            symbol=self._symbol,
            margin=self.margin.value() if subject is Subject.MARGIN else None,
            day=date(day.year(), day.month(), day.day()),
            hours=(opens, closes),
            remark=self.remark.text().strip(),
        )
        return await self.desk.request(notice)
