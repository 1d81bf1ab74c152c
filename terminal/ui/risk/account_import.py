"""Imports accounts from a spreadsheet. Each row has its verdict before anything is sent."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from terminal.core.accounts import Account, Right
from terminal.core.labels import label
from terminal.core.text import Message, tr
from terminal.core.violations import Code, Violation
from terminal.files.accounts import ACCOUNT_COLUMNS, AccountRow, read_accounts
from terminal.files.tables import read_table
from terminal.ui.kit import CheckedForm, Column, Fault, Kind, Label, Table, Token, Workbench
from terminal.ui.risk import cells

_AT_ONCE = 8


async def import_accounts(bench: Workbench, path: Path) -> None:
    ledgers, member = dict(bench.desk.books.ledgers), bench.desk.user.member
    rows = await asyncio.to_thread(
        lambda: read_accounts(read_table(path, ACCOUNT_COLUMNS), ledgers, member)
    )
    await ImportForm(bench, path.name, rows).ask()


class ImportForm(CheckedForm):
    def __init__(self, bench: Workbench, name: str, rows: Sequence[AccountRow]) -> None:
        super().__init__(bench, tr("Import accounts from {file}", file=name), tr("Save"))
        self._rows = rows
        self._saved: set[int] = set()  # by line
        self._refused: dict[int, Sequence[Violation]] = {}
        columns: list[Column[AccountRow]] = [
            Column(Message("Line"), lambda row: str(row.line), Kind.NUMBER),
            Column(Message("Account"), lambda row: row.id),
            _detail(Message("Name"), lambda account: account.name),
            _detail(Message("Kind"), lambda account: label(account.kind)),
            _detail(Message("Closing", meaning="method"), lambda account: label(account.closing)),
            _detail(Message("Professional"), lambda a: Message("Yes") if a.professional else ""),
            _detail(Message("Add-on"), lambda account: cells.level(account.add_on)),
            _detail(Message("Alert"), lambda account: cells.level(account.alert)),
            _detail(Message("Loss-cut"), lambda account: cells.level(account.loss_cut)),
            Column(Message("Verdict"), self._verdict, tone=self._tone, stretch=True),
        ]
        self.table = Table(
            bench,
            columns,
            key=lambda row: row.line,
            name=Message("Accounts to import"),
            empty=Message("The table has a header and no rows."),
        )
        self.table.set_rows(sorted(rows, key=lambda row: not row.faults))
        self.body.insertWidget(2, self.table, 1)
        self.detail = Label(wrap=True)
        self.body.insertWidget(3, self.detail)
        self.table.selection_changed.connect(self._spell_out)
        self.table.select(*(row.line for row in self.table.rows[:1] if row.faults))
        self.resize(1060, 460)

    def is_filled_in(self) -> bool:
        return bool(self._waiting())

    def faults(self) -> Iterator[Fault]:
        self._count()
        yield from self.desk.gate.readiness(Right.ADMINISTER)

    async def send(self) -> Sequence[Violation]:
        """Stops early if the dialog is closed or the link is lost."""
        waiting = iter(self._waiting())
        self._refused.clear()

        async def work() -> None:
            for row in waiting:
                if row.account is None or not self.isVisible():
                    return
                if refusal := await self.desk.save_account(row.account):
                    self._refused[row.line] = refusal
                    if any(violation.code is Code.LINK for violation in refusal):
                        return
                else:
                    self._saved.add(row.line)

        await asyncio.gather(*(work() for _ in range(_AT_ONCE)))
        self._count()
        self.bench.tell(Message("Accounts saved: {count}.", count=len(self._saved)))
        return next(iter(self._refused.values()), ())

    def _waiting(self) -> list[AccountRow]:
        return [row for row in self._rows if row.is_change and row.line not in self._saved]

    def _spell_out(self) -> None:
        """The table has room for only the start of a long verdict."""
        if row := self.table.current():
            text = tr("Line {line}: {verdict}", line=row.line, verdict=self._verdict(row))
            self.detail.say(text, self._tone(row))

    def _count(self) -> None:
        waiting = self._waiting()
        new = sum(row.before is None for row in waiting)
        self.summary.say(
            tr(
                "New: {new}. Changed: {changed}. Faulty, and left out: {faulty}.",
                new=new,
                changed=len(waiting) - new,
                faulty=sum(bool(row.faults) for row in self._rows),
            )
        )
        self.table.view.viewport().update()

    def _verdict(self, row: AccountRow) -> str:
        if why := row.faults or [v.message for v in self._refused.get(row.line, ())]:
            return "✕ " + " ".join(map(str, why))
        if row.line in self._saved:
            return tr("Saved")
        if row.before is None:
            return tr("New")
        return tr("Changed") if row.is_change else tr("Unchanged")

    def _tone(self, row: AccountRow) -> Token:
        if row.faults or row.line in self._refused:
            return Token.ERROR
        return Token.OK if row.is_change else Token.MUTED


def _detail(title: Message, text: Callable[[Account], Message | str]) -> Column[AccountRow]:
    def changed(row: AccountRow) -> Token | None:
        differs = row.account and row.before and text(row.account) != text(row.before)
        return Token.WARNING if differs else None

    return Column(title, lambda row: text(row.account) if row.account else "", wash=changed)
