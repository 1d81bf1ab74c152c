"""Who is due a statement or a notice for a trading day, and issuing them as PDF."""

import asyncio
import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QComboBox, QSpinBox

from terminal.core.accounts import AccountKind, Right
from terminal.core.events import ClosedOut, Event, Settled
from terminal.core.money import format_money
from terminal.core.text import Message, tr
from terminal.desk.audit.closes import Catalogue, Close, Sheet, changed_trade, read_close
from terminal.desk.audit.entries import FORM_NAMES, DocumentIssued, Form
from terminal.desk.audit.progress import Progress
from terminal.desk.customer_notices import Drafter, excuse, shortfalls
from terminal.desk.desk import Desk
from terminal.desk.entered import Entered
from terminal.files.documents import Document, Paragraph
from terminal.ui.kit import (
    Column,
    Kind,
    Label,
    Panel,
    Table,
    Token,
    Workbench,
    button,
    row,
    tooltip,
)
from terminal.ui.kit.dialogs import Prompt
from terminal.ui.kit.fields import take_full_width
from terminal.ui.printing import in_background, save_each, save_pdf
from terminal.ui.records import ISSUE, ISSUE_ALL, ISSUE_EACH, ISSUE_PAPER, LETTERHEAD
from terminal.ui.records.reading import StatusLine, journal_of

_ENTERED = Message(
    "This rests on balances, settlement prices and margin rates that the firm entered itself."
)


class _Closes:
    """Counts the events that can add a close or restate one."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self.count = desk, 0

    def apply(self, event: Event) -> None:
        match event:
            case Settled():
                self.count += 1
            case ClosedOut() if ledger := self._desk.books.ledgers.get(event.account):
                self.count += any(each.day == event.day for each in ledger.statements.values())
            case _ if fill := changed_trade(self._desk.books, event):
                ledger = self._desk.books.ledgers.get(fill.account)
                self.count += ledger is not None and fill.symbol in ledger.closed

    def tend(self) -> None:
        """It minds no deadline."""


class StatementsPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.status, self._catalogue = StatusLine(bench), Catalogue()
        self._close: Close | None = None
        self._closes, self._seen = self.desk.feature(_Closes), -1
        self.form, self.day, self.earlier = QComboBox(), QComboBox(), QSpinBox()
        take_full_width(self.earlier)
        self.table = Table(
            bench,
            self._columns(),
            key=lambda sheet: sheet.account.id,
            name=Message("Statements"),
            empty=Message("Accounts are listed here once a trading day has closed."),
            toolbar=False,
        )
        self._lay_out()
        self.form.currentIndexChanged.connect(self._list)
        self.day.activated.connect(lambda: self.status.start(self._read))
        self.earlier.valueChanged.connect(lambda hours: bench.settings.set("call_earlier", hours))
        self.earlier.valueChanged.connect(self._list)
        bench.accounts_changed.connect(self._list)
        self._list()

    def refresh(self) -> None:
        if self._seen != self._closes.count:
            self._seen = self._closes.count
            self.status.start(self._read)

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        if (index := self.form.findData(state.get("form"))) >= 0:
            self.form.setCurrentIndex(index)

    def due(self, sheets: Sequence[Sheet]) -> list[Sheet]:
        if self._form is not Form.STATEMENT and not self.desk.user.may(Right.ADMINISTER):
            return []
        return [sheet for sheet in sheets if excuse(self._form, sheet) is None]

    async def issue(self, sheets: Sequence[Sheet], *, apart: bool = False) -> None:
        """In one file to print or, `apart`, in a file each to send."""
        form, drafter, sheets = self._form, self._drafter(), self.due(sheets)
        if drafter is None or not sheets:
            return
        entered = set(filter(self.desk.feature(Entered).keeps, (x.account.id for x in sheets)))

        def draft(progress: Progress) -> list[Document]:
            documents: list[Document] = []
            for sheet in sheets:
                progress.reach(len(documents), len(sheets))
                document = drafter.document(form, sheet)
                if sheet.account.id in entered:
                    document = replace(document, parts=[*document.parts, Paragraph(_ENTERED)])
                documents.append(document)
            return documents

        documents = await in_background(self.bench, Message("Drawing up documents…"), draft)
        if not documents:
            return
        day = drafter.close.day
        names = [f"{form}-{day}-{sheet.account.id}" for sheet in sheets]
        if apart:
            paths = await save_each(self.bench, list(zip(names, documents, strict=True)))
        else:
            name = names[0] if len(names) == 1 else f"{form}-{day}"
            path = await save_pdf(self.bench, documents, name)
            paths = [path] * len(sheets) if path else []
        await self._record(form, day, list(zip(sheets, paths, strict=False)))

    async def _record(self, form: Form, day: date, saved: list[tuple[Sheet, Path]]) -> None:
        desk, paths = self.desk, {path for _, path in saved}
        digests = await asyncio.to_thread(
            lambda: {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
        )
        for sheet, path in saved:
            entry = DocumentIssued(
                at=desk.clock.now(),
                by=desk.user.name,
                account=sheet.account.id,
                form=form,
                day=day,
                electronic=sheet.account.electronic_notices,
                file=path.name,
                sha256=digests[path],
            )
            desk.recorder.record(entry)
        self._catalogue = await asyncio.to_thread(self._catalogue.extended, await journal_of(desk))
        self._list()

    async def _read(self) -> None:
        """The newest close, unless an older one has been chosen."""
        chosen = self.day.currentText() if self.day.currentIndex() > 0 else ""
        self._close = None
        self.table.set_rows([])
        journal, doing = await journal_of(self.desk), Message("Reading the journal…")
        known = self._catalogue
        self._catalogue = known = await self.status.read(
            doing, lambda p: known.extended(journal, p)
        )
        self.day.clear()
        self.day.addItems([str(day) for day in sorted(known.days, reverse=True)])
        self.day.setCurrentIndex(max(0, self.day.findText(chosen)))
        self.status.say("")
        if known.days:
            day, venues = date.fromisoformat(self.day.currentText()), self.desk.venues
            self._close = await self.status.read(
                doing, lambda progress: read_close(journal, venues, day, known.days[day], progress)
            )
        self._list()

    def _list(self) -> None:
        """Figures are those of the close. Names, addresses and consents are today's."""
        self.earlier.setVisible(self._form is Form.MARGIN_CALL)
        if self._close is None:
            return
        ledgers, form = self.desk.books.ledgers, self._form
        sheets = [
            replace(sheet, account=ledgers[id].account) if id in ledgers else sheet
            for id, sheet in self._close.sheets.items()
        ]
        self.table.set_rows(sorted(sheets, key=lambda sheet: excuse(form, sheet) is not None))
        due = [sheet for sheet in sheets if excuse(form, sheet) is None]
        text = Message(
            "Due: {due}. On paper: {paper}. Not yet issued: {open}.",
            due=len(due),
            paper=len(_on_paper(due)),
            open=sum(self._issued(sheet) is None for sheet in due),
        )
        if due and not self.due(due):
            text = Message("{counts} The back office or a supervisor issues these.", counts=text)
        if others := [v.code for v in self.desk.venues if v.code not in self._close.venues]:
            text = Message(
                "{counts} Not closed on this day: {venues}.", counts=text, venues=", ".join(others)
            )
        self.status.say(text, Token.WARNING if others else Token.MUTED)

    @property
    def _form(self) -> Form:
        return Form(self.form.currentData())

    def _drafter(self) -> Drafter | None:
        if self._close is None:
            return None
        desk, letterhead = self.desk, self.bench.settings.get("letterhead", "")
        earlier = timedelta(hours=self.earlier.value() * (self._form is Form.MARGIN_CALL))
        lines = "\n".join(line.strip() for line in letterhead.split("|"))
        return Drafter(self._close, desk.venues, self.bench.zone, desk.clock.now(), lines, earlier)

    def _issued(self, sheet: Sheet) -> datetime | None:
        if self._close is None:
            return None
        return self._catalogue.last_issued(self._form, sheet.account.id, self._close.day)

    def _standing(self, sheet: Sheet) -> Message:
        if issued := self._issued(sheet):
            return Message("Issued {time}", time=self.bench.time(issued))
        return excuse(self._form, sheet) or Message("To be issued")

    def _deadline(self, sheet: Sheet) -> str:
        drafter = self._drafter()
        times = filter(None, map(drafter.deadline, shortfalls(sheet))) if drafter else ()
        return ", ".join(f"{time:%Y-%m-%d %H:%M}" for time in times)

    def _columns(self) -> list[Column[Sheet]]:
        def faded(sheet: Sheet) -> Token | None:
            return Token.MUTED if excuse(self._form, sheet) else None

        def delivery(sheet: Sheet) -> str | Message:
            if excuse(self._form, sheet) or sheet.account.kind is not AccountKind.CUSTOMER:
                return ""
            if sheet.account.electronic_notices:
                return Message("Electronic")
            return Message("Paper") if sheet.account.address else Message("Paper, no address")

        def short(sheet: Sheet) -> str:
            owed = ((each.shortfall, each.currency) for each in shortfalls(sheet))
            return ", ".join(f"{format_money(amount, unit)} {unit}" for amount, unit in owed)

        return [
            Column(Message("Account"), lambda sheet: sheet.account.id, tone=faded),
            Column(Message("Name"), lambda sheet: sheet.account.name, width=18, tone=faded),
            Column(Message("Status"), self._standing, tone=faded),
            Column(Message("Delivery", meaning="of a document"), delivery),
            Column(Message("Trades"), lambda sheet: f"{len(sheet.trades):,}", Kind.NUMBER),
            Column(
                Message("Open lots"),
                lambda sheet: f"{sum(holding.lot.quantity for holding in sheet.holdings):,}",
                Kind.NUMBER,
            ),
            Column(Message("Shortfall"), short, Kind.NUMBER, tone=lambda sheet: Token.LOSS),
            Column(Message("Due by"), self._deadline),
            Column(
                Message("Address", meaning="postal"),
                lambda sheet: sheet.account.address,
                stretch=True,
            ),
        ]

    def _lay_out(self) -> None:
        table = self.table
        self.form.setAccessibleName(tr("Document"))
        for form, name in FORM_NAMES.items():
            self.form.addItem(str(name), form.value)
        self.day.setAccessibleName(tr("Trading day"))
        self.day.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.day.setMinimumContentsLength(10)
        self.earlier.setAccessibleName(tr("Hours before the exchange's deadline"))
        self.earlier.setToolTip(tooltip(self.earlier.accessibleName()))
        self.earlier.setRange(0, 24)
        self.earlier.setSuffix(tr(" h earlier"))
        self.earlier.setValue(min(24, max(0, self.bench.settings.get("call_earlier", 0))))
        letterhead = self.bind(LETTERHEAD, self._set_letterhead)
        buttons = []
        for action, text, sheets in (
            (ISSUE, tr("Selected…"), table.selected),
            (ISSUE_PAPER, tr("Paper…"), lambda: _on_paper(table.rows)),
            (ISSUE_EACH, tr("Electronic…"), lambda: _electronic(table.rows)),
            (ISSUE_ALL, tr("All…"), lambda: table.rows),
        ):
            handler = partial(self._issue_some, sheets, action is ISSUE_EACH)
            bound = self.bind(action, handler, enabled=partial(self._any_due, sheets))
            table.menu_actions.append(bound)
            buttons.append(button(bound, text))
        table.menu_actions.append(letterhead)
        table.activated.connect(lambda sheet: self.bench.spawn(self.issue([sheet])))
        top = row(
            self.form,
            self.day,
            self.earlier,
            None,
            Label(tr("Save as PDF:"), Token.MUTED),
            *buttons,
        )
        top.setContentsMargins(4, 4, 4, 0)
        self.body.addLayout(top)
        below = row(table.filter_box)
        below.insertWidget(0, self.status, 3)
        below.setContentsMargins(0, 4, 4, 0)
        self.body.addLayout(below)
        self.body.addWidget(table, 1)

    async def _issue_some(self, sheets: Callable[[], list[Sheet]], apart: bool) -> None:
        await self.issue(sheets(), apart=apart)

    def _any_due(self, sheets: Callable[[], list[Sheet]]) -> bool:
        return any(self.due([sheet]) for sheet in sheets())

    async def _set_letterhead(self) -> None:
        text = tr("The firm's name and address, as documents show them. A | starts a new line.")
        prompt = Prompt(tr("Letterhead"), tr("Letterhead"), text)
        prompt.field.setText(self.bench.settings.get("letterhead", ""))
        if await self.bench.show(prompt):
            self.bench.settings.set("letterhead", prompt.field.text().strip())


def _on_paper(sheets: Sequence[Sheet]) -> list[Sheet]:
    customers = (sheet for sheet in sheets if sheet.account.kind is AccountKind.CUSTOMER)
    return [sheet for sheet in customers if not sheet.account.electronic_notices]


def _electronic(sheets: Sequence[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.account.electronic_notices]
