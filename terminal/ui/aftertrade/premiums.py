"""Premium by its due date, and closing out the options of a customer who has not paid."""

from dataclasses import dataclass

from terminal.api.exercise import Choice
from terminal.core.accounts import Account, AccountKind, Right
from terminal.core.money import format_money
from terminal.core.text import Message, tr
from terminal.desk.exercise import Exercise, Holding, overdue, premiums
from terminal.desk.notes import Severity
from terminal.desk.shortfalls import Call, calls
from terminal.ui.aftertrade import actions
from terminal.ui.aftertrade.board import Board
from terminal.ui.kit import Column, Kind, Table, Token, Workbench, short_symbol
from terminal.ui.printing import save_pdf
from terminal.ui.risk.closing import Target, close
from terminal.venues.options.venue import Premium


@dataclass(frozen=True, slots=True)
class Due:
    account: Account
    premium: Premium
    call: Call | None  # what the account has yet to pay in, for this and all else


@dataclass(frozen=True, slots=True)
class Default:
    holding: Holding
    call: Call


class PremiumsPanel(Board):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._exercise, may = self.desk.feature(Exercise), self.desk.user.may
        due = self.due = self.add("due", tr("Premium"), self._due_table())
        late = self.late = self.add("overdue", tr("Overdue"), self._late_table())
        self.offer(
            due,
            actions.NOTICE,
            tr("Customers' notices…"),
            self._print,
            lambda row: row.account.kind is AccountKind.CUSTOMER,
            among=lambda: due.selected() or due.rows,
        )
        self.offer(
            late,
            actions.CLOSE_OUT,
            tr("Close out…"),
            self._close_out,
            lambda row: may(Right.TRADE),
            tone=Token.ERROR,
        )
        self.offer(
            late,
            actions.EXERCISE,
            tr("Exercise…"),
            self._exercise_for,
            lambda row: row.holding.long and may(Right.DECLARE),
        )

    def refresh(self) -> None:
        rows = []
        for ledger in self.desk.books.ledgers.values():
            if found := premiums(self.desk.venues, ledger):
                owed = {call.currency: call for call in calls(ledger)}
                rows += [Due(ledger.account, each, owed.get(each.currency)) for each in found]
        self.due.set_rows(sorted(rows, key=lambda row: row.premium.due))
        self.late.set_rows(defaults := self._defaults())
        count = len({row.holding.account for row in defaults})
        self.retitle(self.late, tr("Overdue ({count})", count=count) if count else tr("Overdue"))

    def _defaults(self) -> list[Default]:
        desk, now = self.desk, self.desk.clock.now()
        late = {
            (call.account, call.currency): call
            for ledger in desk.books.ledgers.values()
            for call in overdue(desk.venues, ledger, now)
        }
        return [
            Default(holding, call)
            for holding in (self._exercise.holdings() if late else ())
            if (call := late.get((holding.account, holding.series.margin_currency)))
        ]

    def _still_overdue(self, account: str) -> bool:
        """A deposit may come in while a question is open."""
        ledger = self.desk.books.ledgers[account]
        if overdue(self.desk.venues, ledger, self.desk.clock.now()):
            return True
        text = Message("{account} is no longer overdue. Nothing more was sent.", account=account)
        self.bench.tell(text, Severity.WARNING)
        return False

    async def _close_out(self, rows: list[Default]) -> None:
        targets = [Target(row.holding.account, row.holding.series.symbol) for row in rows]
        accounts = dict.fromkeys(target.account for target in targets)
        await close(self.bench, targets, lambda: all(map(self._still_overdue, accounts)))

    async def _exercise_for(self, rows: list[Default]) -> None:
        for holding in (row.holding for row in rows):
            account, symbol = holding.account, holding.series.symbol
            text = tr(
                "Exercise {lots} {symbol} for {account}, which has not paid? The account gets "
                "futures at the strike, and they need margin.",
                lots=holding.long,
                symbol=symbol,
                account=account,
            )
            if holding.in_the_money is False:
                text += "\n\n⚠ " + tr("It is not in the money.")
            choices = [tr("Exercise"), tr("Cancel")]
            if await self.bench.ask(tr("Exercise for the customer"), text, choices, default=1) != 0:
                return
            if self._still_overdue(account):
                await self._exercise.instruct(Choice.EXERCISE, account, symbol, holding.long)

    async def _print(self, rows: list[Due]) -> None:
        """A notice has all of a customer's premium, whichever rows were chosen."""
        printer, ledgers = self.printer(), self.desk.books.ledgers
        documents = [
            printer.premium_notice(account, premiums(self.desk.venues, ledgers[account.id]))
            for account in dict.fromkeys(row.account for row in rows)
        ]
        await save_pdf(self.bench, documents, f"premium-{printer.now:%Y-%m-%d}")

    def _due_table(self) -> Table[Due]:
        def amount(row: Due, sign: int) -> str:
            due = row.premium.amount * sign
            return format_money(due, row.premium.currency) if due > 0 else ""

        def standing(row: Due) -> tuple[str | Message, Token | None]:
            premium, call = row.premium, row.call
            close = self.desk.books.ledgers[row.account.id].statements.get(premium.currency)
            if not (close and close.day) or close.day < premium.day:
                return Message("Fixed at the day's close"), Token.MUTED
            if premium.amount > 0:
                return "", None
            if call is None:
                return Message("The deposit covers it"), Token.OK
            text = Message(
                "{amount} {currency} is to be paid in",
                amount=format_money(call.owed, call.currency),
                currency=call.currency,
            )
            return text, Token.WARNING

        columns: list[Column[Due]] = [
            Column(Message("Account"), lambda x: x.account.id),
            Column(Message("Options"), lambda x: short_symbol(x.premium.chain.rpartition(":")[0])),
            Column(Message("Pays"), lambda x: amount(x, -1), Kind.NUMBER),
            Column(Message("Receives"), lambda x: amount(x, 1), Kind.NUMBER),
            Column(Message("Currency"), lambda x: x.premium.currency, hidden=True),
            Column(
                Message("Due by"),
                lambda x: f"{x.premium.due.astimezone(self.bench.zone):%Y-%m-%d %H:%M}",
                value=lambda x: x.premium.due,
            ),
            self.countdown(Message("Time left"), lambda x: x.premium.due),
            Column(
                Message("Status"),
                lambda x: standing(x)[0],
                tone=lambda x: standing(x)[1],
            ),
            Column(Message("Trading day"), lambda x: str(x.premium.day)),
            Column(
                Message("Non-resident"),
                lambda x: tr("Yes") if x.account.non_resident else "",
                stretch=True,
            ),
        ]
        return Table(
            self.bench,
            columns,
            key=lambda x: (x.account.id, x.premium.chain, x.premium.day),
            name=Message("Premium"),
            empty=Message("Premium is listed here from an option trade until it is paid."),
        )

    def _late_table(self) -> Table[Default]:
        def money(row: Default) -> str:
            known = row.holding.in_the_money
            return "" if known is None else tr("Yes") if known else tr("No")

        columns: list[Column[Default]] = [
            Column(Message("Account"), lambda x: x.holding.account),
            Column(
                Message("Account owes"),
                lambda x: format_money(x.call.owed, x.call.currency),
                Kind.NUMBER,
                tone=lambda x: Token.ERROR,
            ),
            Column(Message("Currency"), lambda x: x.call.currency),
            Column(
                Message("Was due by"),
                lambda x: self.bench.time(x.call.deadline),
                value=lambda x: x.call.deadline,
            ),
            Column(Message("Series"), lambda x: short_symbol(x.holding.series.symbol)),
            Column(Message("Long"), lambda x: f"{x.holding.long:,}", Kind.NUMBER),
            Column(Message("Short"), lambda x: f"{x.holding.short:,}", Kind.NUMBER),
            Column(Message("In the money"), money, stretch=True),
        ]
        empty = Message(
            "The options of a customer who has not paid premium or margin in time appear here, to "
            "be closed out or exercised."
        )
        return Table(
            self.bench,
            columns,
            key=lambda x: (x.holding.account, x.holding.series.symbol),
            name=Message("Overdue"),
            empty=empty,
        )
