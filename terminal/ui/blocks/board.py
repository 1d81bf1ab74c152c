"""The firm's applications, its inbox, and the block prices that the exchange publishes."""

from collections.abc import Callable, Coroutine, Mapping
from typing import Any

from PySide6.QtWidgets import QTabWidget

from terminal.api.block_rules import FIELDS
from terminal.core.accounts import Right
from terminal.core.text import Message, tr
from terminal.desk.blocks.feature import Blocks
from terminal.desk.blocks.published import by_day
from terminal.desk.blocks.register import LABELS, Application, Unfiled
from terminal.desk.blocks.words import describe
from terminal.ui.blocks import actions, party, tables
from terminal.ui.blocks.confirmation import confirmation
from terminal.ui.blocks.review import second
from terminal.ui.blocks.wording import remark
from terminal.ui.kit import Action, Panel, Table, Token, Workbench, button
from terminal.ui.printing import save_pdf

_TABS = ("applications", "inbox", "published", "days")


class BlocksPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._blocks = self.desk.feature(Blocks)
        self._listed = -1
        self.applications, self.inbox = tables.applications(bench), tables.inbox(bench)
        self.published, self.days = tables.published(bench), tables.days(bench)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.applications, tr("Applications"))
        self.tabs.addTab(self.inbox, tr("Inbox"))
        self.tabs.addTab(self.published, tr("Published"))
        self.tabs.addTab(self.days, tr("By day"))
        self.body.addWidget(self.tabs)
        self.setFocusProxy(self.tabs)
        own, inbox = self.applications, self.inbox
        self._offer(actions.SECOND, tr("Approve…"), self._second, self._is_proposed, own)
        self._offer(actions.WITHDRAW, tr("Withdraw"), self._withdraw, self._is_proposed, own)
        self._offer(actions.COPY, tr("Copy to form"), self._copy, self._can_copy, own)
        self._offer(
            actions.CONFIRM, tr("Confirm"), self._confirm, self._awaits, inbox, tone=Token.OK
        )
        self._offer(
            actions.OBJECT, tr("Object…"), self._object, self._awaits, inbox, tone=Token.ERROR
        )
        self._offer(actions.PRINT, tr("Print…"), self._print, self._was_approved, own, inbox)
        for table in (own, inbox):
            table.activated.connect(lambda item: bench.spawn(self._explain(item)))
        if self._blocks.inbox:
            self.tabs.setCurrentWidget(inbox)

    def stamp(self) -> object:
        return self.desk.state.version, self.desk.clock.now().replace(microsecond=0)

    def refresh(self) -> None:
        blocks, waiting = self._blocks, self._blocks.inbox
        if self._listed != self.desk.state.version:
            self._listed = self.desk.state.version
            self.published.set_rows(reversed(blocks.published.values()))
            self.days.set_rows(reversed(by_day(blocks.published.values())))
        items = list(reversed(blocks.items.values()))
        self.applications.set_rows(item for item in items if not item.incoming)
        self.inbox.set_rows([*waiting, *(x for x in items if x.incoming and not x.deadline)])
        title = tr("Inbox ({count})", count=len(waiting)) if waiting else tr("Inbox")
        self.tabs.setTabText(_TABS.index("inbox"), title)

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        if state.get("tab") in _TABS:
            self.tabs.setCurrentIndex(_TABS.index(state["tab"]))
        if "select" in state:
            self.refresh()
            self.applications.select(state["select"])

    def _offer(
        self,
        action: Action,
        text: str,
        handler: Callable[[Application], object],
        fits: Callable[[Application], object],
        *where: Table[Application],
        tone: Token | None = None,
    ) -> None:
        """A command for the selected block of the table that is showing."""

        def chosen() -> Application | None:
            item = next((t.current() for t in where if t is self.tabs.currentWidget()), None)
            return item if item and fits(item) else None

        bound = self.bind(action, lambda: (item := chosen()) and handler(item), enabled=chosen)
        for table in where:
            table.toolbar.addWidget(button(bound, text, tone))
            table.menu_actions.append(bound)

    def _is_proposed(self, item: Application) -> bool:
        return item.status is Unfiled.PROPOSED and self.desk.user.may(Right.TRADE)

    def _can_copy(self, item: Application) -> bool:
        return self.desk.user.may(Right.TRADE)

    def _awaits(self, item: Application) -> bool:
        return item.deadline is not None and self.desk.user.may(Right.DECLARE)

    def _was_approved(self, item: Application) -> bool:
        return item.block is not None and item.block.approved_at is not None

    async def _explain(self, item: Application) -> None:
        """A cell has no room for several reasons."""
        reasons = [str(violation) for violation in item.violations] or [remark(item)]
        text = "\n\n".join([str(describe(item)), *reasons]).strip()
        await self.bench.ask(LABELS[item.status], text, [tr("Close")])

    def _second(self, item: Application) -> Coroutine[Any, Any, None]:
        return second(self.bench, item)

    def _withdraw(self, item: Application) -> None:
        self.bench.refused(self._blocks.withdraw(item.id))

    def _copy(self, item: Application) -> None:
        terms = item.terms
        form = {
            f"{name}_{field}": getattr(terms.party(side), field) or ""
            for side, name in FIELDS.items()
            for field in party.FIELDS
        }
        form |= {"symbol": terms.symbol, "price": terms.price, "quantity": terms.quantity}
        self.bench.open_panel("block-form", form=form)

    async def _confirm(self, item: Application) -> None:
        self.bench.refused(await self._blocks.answer(item))

    async def _object(self, item: Application) -> None:
        text = Message("{block}. An objection reverses it on both sides.", block=describe(item))
        while (reason := await self.bench.prompt(tr("Object"), tr("What is wrong"), text)) == "":
            text = Message("{block}. Say what is wrong with it.", block=describe(item))
        if reason:
            self.bench.refused(await self._blocks.answer(item, reason))

    async def _print(self, item: Application) -> None:
        if item.block:
            document = confirmation(self.desk, item, item.block)
            await save_pdf(self.bench, [document], f"block-{item.block.reference}.pdf")
