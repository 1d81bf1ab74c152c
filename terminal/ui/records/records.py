"""The order and trade record: search it, export it, verify it."""

from datetime import datetime
from decimal import Decimal

from PySide6.QtWidgets import QApplication

from terminal.core.text import InputError, Message, tr
from terminal.desk.audit.exports import Extract
from terminal.desk.audit.index import Found, search
from terminal.desk.audit.rows import TITLES, Row, Topic, cell
from terminal.desk.audit.seals import seals_in
from terminal.desk.audit.verification import verify
from terminal.desk.notes import Severity
from terminal.files.eventlog import StoreError
from terminal.ui.kit import Column, Kind, Panel, Table, Token, Workbench, button, row, side_token
from terminal.ui.printing import in_background
from terminal.ui.records import EXPORT, SEARCH, VERIFY
from terminal.ui.records.filters import Filters
from terminal.ui.records.reading import StatusLine, journal_of

_FIGURES = ("entry", "price", "trigger", "quantity", "trade_price", "traded")
_FIRST = ("at", "action", "user", "account", "symbol", "side", "quantity", "price", "type", "order")
_THEN = ("traded", "trade_price", "details")
_LONGEST_TIP = 600


class RecordsPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.filters, self.status = Filters(bench), StatusLine(bench)
        self.table = Table(
            bench,
            [self._column(name) for name in dict.fromkeys((*_FIRST, *_THEN, *TITLES))],
            key=lambda each: each.entry,
            name=Message("Records"),
            empty=Message("Every order, trade and decision is kept here. None matches so far."),
            toolbar=False,
        )
        self._searched: int | None = None  # the desk's version at the last search
        self._found: Message | None = None  # what to say while the rows answer the filters
        find = self.bind(SEARCH, self.search)
        export, check = self.bind(EXPORT, self.export), self.bind(VERIFY, self.verify)
        self.table.menu_actions += [export, check]
        buttons = button(find, tr("Search")), button(export, tr("Export…"))
        line = row(*buttons, button(check, tr("Verify…")))
        line.insertWidget(0, self.filters.text, 1)
        line.setContentsMargins(4, 0, 4, 0)
        self.body.addWidget(self.filters)
        self.body.addLayout(line)
        self.body.addWidget(self.status)  # above the rows, where a low dock does not hide it
        self.body.addWidget(self.table, 1)
        self.setFocusProxy(self.filters.text)
        self.filters.changed.connect(self.search)
        self.table.activated.connect(lambda each: bench.spawn(self._explain(each)))

    def refresh(self) -> None:
        """A result holds still while it is read, so news is only pointed out."""
        if self._searched is None:
            self.search()
        elif self._found and self._searched != self.desk.state.version:
            text = Message("{found} Search again for newer entries.", found=self._found)
            self.status.label.setText(str(text))

    def search(self) -> None:
        self._searched, self._found = self.desk.state.version, None
        self.table.set_rows([])
        self.status.start(self._search)

    async def export(self) -> None:
        """All that the filters match, however many rows the table shows."""
        query, kinds = self.filters.query(), tr("Excel workbook (*.xlsx);;CSV (*.csv)")
        name = f"records-{self.desk.clock.now().astimezone(self.bench.zone):%Y-%m-%d}.xlsx"
        if not (path := await self.bench.choose_target(EXPORT.title, name, kinds)):
            return
        journal, title = await journal_of(self.desk), Message("Writing {file}…", file=path.name)
        try:
            done = await in_background(
                self.bench, title, lambda progress: Extract([journal], query, progress).save(path)
            )
        except StoreError as error:
            raise InputError(str(error)) from error
        if done:
            self.bench.tell(Message("Saved {file}. Rows: {count}.", file=path, count=done.count))
            for fault in done.verdicts[0].faults:
                self.bench.tell(fault.message, Severity.ERROR)

    async def verify(self) -> None:
        bench, journal = self.bench, await journal_of(self.desk)
        text = tr("If you kept a seal from an earlier check or export, paste it here.")
        while (typed := await bench.prompt(tr("Verify the record"), tr("Seal"), text)) is not None:
            kept = [seal for seal in seals_in(typed) if seal.journal == journal.stem]
            if kept or not typed:
                break
            text = tr("That is not a seal of this journal, {name}.", name=journal.stem)
        else:
            return
        verdict = await in_background(
            bench, Message("Verifying…"), lambda p: verify(journal, self.desk.venues, kept, p)
        )
        if verdict and verdict.seal:
            advice = tr("Keep today's seal where no user of this computer can change it.")
            digest = verdict.seal.digest
            shown = f"{verdict.journal}:{verdict.count}:\n{digest[:32]}\n{digest[32:]}"
            text = f"{verdict.summary}\n\n{advice}\n\n{shown}"
            choices = [tr("Copy the seal"), tr("Close")]
            if await bench.ask(tr("No tampering found"), text, choices) == 0:
                QApplication.clipboard().setText(str(verdict.seal))
        elif verdict:
            bench.tell(verdict.summary, Severity.ERROR)
            await bench.ask(tr("The record fails the check"), verdict.summary, [tr("Close")])

    async def _search(self) -> None:
        query, journal = self.filters.query(), await journal_of(self.desk)
        doing = Message("Searching. The first search of a long journal has to index it.")
        found = await self.status.read(doing, lambda progress: search(journal, query, progress))
        self.table.set_rows(found.rows)
        self._found, tone = _summary(found)
        self.status.say(self._found, tone)
        self.invalidate()

    async def _explain(self, each: Row) -> None:
        texts = ((title, self._text(each, name)) for name, title in TITLES.items())
        lines = [f"{title}: {text[: 2 * _LONGEST_TIP]}" for title, text in texts if text]
        await self.bench.ask(each.action, "\n".join(lines), [tr("Close")])

    def _column(self, name: str) -> Column[Row]:
        return Column(
            TITLES[name],
            lambda each: self._text(each, name),
            Kind.NUMBER if name in _FIGURES else Kind.TEXT,
            width=36 if name == "details" else 0,
            value=lambda each: cell(each, name, self.bench.zone),
            tone=lambda each: _tone(each, name),
            wash=lambda each: Token.ERROR if each.altered else None,
            tip=lambda each: str(each.details)[:_LONGEST_TIP],
            hidden=name in ("chain", "entry"),
        )

    def _text(self, each: Row, name: str) -> str:
        match value := cell(each, name, self.bench.zone):
            case None:
                return ""
            case datetime():
                return f"{value:%Y-%m-%d %H:%M:%S}"
            case Decimal():
                return f"{value:f}"
            case int():
                return f"{value:,}"
            case _ if name == "action" and each.altered:
                return tr("ALTERED: {action}", action=value)
        return " ".join(str(value).splitlines())


def _tone(each: Row, name: str) -> Token | None:
    if name == "side" and each.side:
        return side_token(each.side)
    return Token.ERROR if name == "action" and each.topic is Topic.REFUSAL else None


def _summary(found: Found) -> tuple[Message, Token]:
    count, searched = f"{len(found.rows):,}", f"{found.searched:,}"
    if any(each.altered for each in found.rows):
        return Message("The marked rows do not fit the journal's chain. Verify it."), Token.ERROR
    if found.cut:
        text = Message(
            "Only the newest {count} matches are shown. Narrow the search, or export them all.",
            count=count,
        )
        return text, Token.WARNING
    return Message("Found {count} of {all} entries.", count=count, all=searched), Token.MUTED
