"""The firm's accounts: where each stands, which are short, and their cash and details."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from terminal.api.commands import MoveCash, SaveAccount
from terminal.core.accounts import Right
from terminal.core.labels import label
from terminal.core.ledger import Ledger
from terminal.core.money import MAX_AMOUNT, round_money
from terminal.core.text import Message, tr
from terminal.desk.firm_totals import Standing
from terminal.ui.kit import Column, Kind, Table, Token, Workbench, button
from terminal.ui.risk import actions, cells
from terminal.ui.risk.account_form import AccountForm
from terminal.ui.risk.account_import import import_accounts
from terminal.ui.risk.cash import CashForm
from terminal.ui.risk.valued import ValuedPanel

_NO_ACCOUNTS = Message("Accounts appear here once the exchange has listed them.")


class AccountsPanel(ValuedPanel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._only_short = False
        self.table = Table(
            bench, self._columns(), key=_id, name=Message("Accounts"), empty=_NO_ACCOUNTS
        )
        short = self.bind(actions.ONLY_SHORT, self._toggle, checked=lambda: self._only_short)
        cash = self.bind(
            actions.MOVE_CASH, self._move_cash, enabled=lambda: self._may(MoveCash) and self._chosen
        )
        edit = self.bind(
            actions.EDIT_ACCOUNT,
            self._edit,
            enabled=lambda: self._may(SaveAccount) and self._chosen,
        )
        new = self.bind(
            actions.OPEN_ACCOUNT,
            lambda: AccountForm(bench).ask(),
            enabled=lambda: self._may(SaveAccount),
        )
        load = self.bind(
            actions.IMPORT_ACCOUNTS, self._import, enabled=lambda: self._may(SaveAccount)
        )
        self.short_button = button(short, tr("In shortfall"))
        titles = {cash: tr("Cash…"), edit: tr("Edit…"), new: tr("Open…"), load: tr("Import…")}
        self.buttons = [button(action, title) for action, title in titles.items()]
        self._offered = list(titles)
        for widget in (self.short_button, *self.buttons):
            self.table.toolbar.addWidget(widget)
        self.table.activated.connect(lambda ledger: bench.set_account(_id(ledger)))
        self.table.view.verticalScrollBar().valueChanged.connect(self.value_again)
        self.body.addWidget(self.table)
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        allowed = self.desk.user.may(Right.ADMINISTER)
        for each in self.buttons:
            each.setVisible(allowed)
        self.table.menu_actions = self._offered if allowed else []
        self.table.empty = _NO_ACCOUNTS
        if self._only_short:
            counting = Message("Looking through the accounts…")
            none = Message("No account is in shortfall.")
            self.table.empty = none if self.totals.is_complete else counting
        self.fill(self.table, self._ledgers, _id)

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {"short": self._only_short}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self._only_short = bool(state.get("short", self._only_short))
        self.invalidate()

    @property
    def _chosen(self) -> Ledger | None:
        shown = self.table.current()
        return self.desk.books.ledgers.get(_id(shown)) if shown else None

    def _may(self, command: type[MoveCash | SaveAccount]) -> bool:
        return self.desk.user.may(command.right) and self.desk.link.offers(command)

    def _ledgers(self) -> list[Ledger]:
        ledgers = self.desk.books.ledgers
        if not self._only_short:
            return list(ledgers.values())
        short = {id: s for id, s in self.totals.standings.items() if s.is_short and id in ledgers}
        return [
            ledgers[id] for id in sorted(short, key=lambda id: _gravity(short[id]), reverse=True)
        ]

    def _toggle(self) -> None:
        self._only_short = not self._only_short
        self.table.sort_by(-1)
        self.invalidate()

    async def _move_cash(self) -> None:
        if ledger := self._chosen:
            await CashForm(self.bench, ledger).ask()

    async def _edit(self) -> None:
        if ledger := self._chosen:
            await AccountForm(self.bench, ledger.account).ask()

    async def _import(self) -> None:
        kinds = tr("Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)")
        for path in await self.bench.choose_files(actions.IMPORT_ACCOUNTS.title, kinds):
            await import_accounts(self.bench, path)

    def _columns(self) -> list[Column[Ledger]]:
        currency = self.desk.margin.currency
        return [
            Column(Message("Account"), _id, bold=True),
            Column(Message("Name"), lambda x: x.account.name, stretch=True),
            self._amount(Message("Equity ({currency})", currency=currency), lambda s: s.equity),
            Column(
                Message("Ratio"),
                lambda x: cells.percent(self._ratio(x)),
                Kind.NUMBER,
                value=lambda x: (ratio := self._ratio(x)) and round(ratio * 100, 2),
                tone=lambda x: cells.ratio_tone(self._ratio(x), x.account),
            ),
            self._amount(Message("Short now"), lambda s: s.short_now, Token.WARNING),
            self._amount(Message("Shortfall due"), lambda s: s.owed, Token.ERROR),
            Column(Message("State"), self._state, tone=lambda _: Token.ERROR),
            Column(Message("Kind"), lambda x: label(x.account.kind)),
            Column(Message("Closing", meaning="method"), lambda x: label(x.account.closing)),
            Column(
                Message("Alert"), lambda x: cells.level(x.account.alert), Kind.NUMBER, hidden=True
            ),
            Column(Message("Loss-cut"), lambda x: cells.level(x.account.loss_cut), Kind.NUMBER),
            Column(
                Message("Add-on"), lambda x: cells.level(x.account.add_on), Kind.NUMBER, hidden=True
            ),
        ]

    def _amount(
        self, title: Message, read: Callable[[Standing], Decimal | None], tone: Token | None = None
    ) -> Column[Ledger]:
        """With a tone it is an exception, and left blank when it is zero."""
        currency = self.desk.margin.currency

        def value(ledger: Ledger) -> Decimal | None:
            standing = self.totals.standings.get(_id(ledger))
            amount = read(standing) if standing else None
            return None if amount is None else round_money(amount, currency)

        def text(ledger: Ledger) -> str:
            amount = value(ledger)
            return "" if tone and amount == 0 else cells.money(amount, currency)

        return Column(title, text, Kind.NUMBER, value=value, tone=lambda _: tone)

    def _ratio(self, ledger: Ledger) -> Decimal | None:
        standing = self.totals.standings.get(_id(ledger))
        return standing.ratio if standing else None

    def _state(self, ledger: Ledger) -> str:
        desk, id = self.desk, _id(ledger)
        standing = self.totals.standings.get(id)
        if id in desk.state.image.liquidating:
            return tr("Loss-cut under way")
        if standing and standing.deadline:
            return cells.countdown(standing.deadline, desk.clock.now())
        if standing and standing.owed:
            return tr("Advanced by the firm")
        if id in desk.loss_cut.alerted:
            return tr("Below alert")
        return tr("Stale") if ledger.positions and not desk.prices.flowing else ""


def _id(ledger: Ledger) -> str:
    return ledger.account.id


def _gravity(standing: Standing) -> tuple[Decimal, ...]:
    """What is due comes before what would be. An amount that has no rate is taken as the worst."""
    return tuple(MAX_AMOUNT if x is None else x for x in (standing.owed, standing.short_now))
