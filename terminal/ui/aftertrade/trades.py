"""Option trades, to be confirmed, marked open or close, or given up."""

from datetime import datetime

from terminal.api.giveups import GiveUpStatus
from terminal.api.trades import CancelTrade, Cause
from terminal.core.accounts import Closing, Right
from terminal.core.labels import label
from terminal.core.orders import Effect, Fill, Origin
from terminal.core.text import Message, tr
from terminal.desk.aftertrade import words
from terminal.desk.aftertrade.giveups import GiveUps
from terminal.desk.aftertrade.trades import OptionTrades
from terminal.ui.aftertrade import actions
from terminal.ui.aftertrade.board import Board
from terminal.ui.aftertrade.forms import GiveUpForm
from terminal.ui.kit import Column, Table, Token, Workbench


class OptionTradesPanel(Board):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._trades, self._give_ups = self.desk.feature(OptionTrades), self.desk.feature(GiveUps)
        table = Table(
            bench,
            self._columns(),
            key=lambda fill: fill.id,
            name=Message("Option trades"),
            empty=Message(
                "Option trades appear here, to be confirmed, marked to open or close, or given up."
            ),
        )
        self.table = self.add("trades", tr("Option trades"), table)
        self.setFocusProxy(table)
        confirm, waits = self._trades.confirm, self._can_confirm
        self.offer(table, actions.CONFIRM, tr("Confirm"), confirm, waits, tone=Token.OK)
        self.offer(
            table, actions.CONFIRM_ALL, tr("Confirm all"), confirm, waits, among=lambda: table.rows
        )
        self._offer_effect(Effect.CLOSE)
        self._offer_effect(Effect.OPEN)
        self.offer(table, actions.GIVE_UP, tr("Give up…"), self._give_up, self._can_give_up)
        if self.desk.link.offers(CancelTrade):
            text = tr("Exchange cancels…")
            self.offer(table, actions.CANCEL, text, self._cancel, self._can_cancel)

    def refresh(self) -> None:
        self.table.set_rows(self._trades.fills)

    def _offer_effect(self, effect: Effect) -> None:
        async def give(fills: list[Fill]) -> None:
            for fill in reversed(fills):
                if await self._trades.give_effect(fill, effect):
                    return  # the desk has said why

        def fits(fill: Fill) -> object:
            in_time = self._trades.effect_deadline(fill)
            return in_time and fill.effect is not effect and self.desk.user.may(Right.DECLARE)

        action = actions.TO_CLOSE if effect is Effect.CLOSE else actions.TO_OPEN
        self.offer(self.table, action, str(label(effect)), give, fits)

    def _can_confirm(self, fill: Fill) -> bool:
        return self._trades.needs_confirming(fill) and self.desk.user.may(Right.DECLARE)

    def _can_give_up(self, fill: Fill) -> bool:
        return self._give_up_deadline(fill) is not None and self.desk.user.may(Right.DECLARE)

    def _can_cancel(self, fill: Fill) -> bool:
        one = self.table.current() is not None
        return one and self._trades.stands(fill) and self.desk.user.may(CancelTrade.right)

    def _give_up_deadline(self, fill: Fill) -> datetime | None:
        deadline = self._trades.deadlines(fill).give_up
        free = fill.origin is not Origin.GIVE_UP and fill.id not in self._give_ups.register.pending
        in_time = self.desk.clock.now() < deadline
        return deadline if free and in_time and self._trades.stands(fill) else None

    async def _give_up(self, fills: list[Fill]) -> None:
        await GiveUpForm(self.bench, fills[::-1]).ask()

    async def _cancel(self, fills: list[Fill]) -> None:
        (fill,), causes = fills, [Cause.ERRONEOUS_ORDER, Cause.LOST_RECORDS]
        text = tr(
            "{trade} is nullified on both sides, with any other legs of its strategy, and its "
            "premium with it. Its order is not restored. Choose the exchange's reason.",
            trade=words.trade(fill),
        )
        choices = [tr("Erroneous order"), tr("Records lost"), tr("Keep the trade")]
        title = tr("Have the practice exchange cancel trade {id}", id=fill.id)
        chosen = await self.bench.ask(title, text, choices, default=len(causes))
        if chosen is not None and chosen < len(causes):
            command = CancelTrade(account=fill.account, fill_id=fill.id, cause=causes[chosen])
            await self.desk.request(command)

    def _status(self, fill: Fill) -> tuple[Message, Token | None]:
        register = self._give_ups.register
        item = register.pending.get(fill.id) or register.taken_up.get(fill.id)
        if fill.id in self._trades.cancelled:
            return Message("Cancelled by the exchange"), Token.ERROR
        if item and item.fill.id == fill.id and item.fill.account == fill.account:
            member = item.terms.clearing_member
            if item.status is GiveUpStatus.PENDING:
                return Message("Offered to {member}", member=member), Token.WARNING
            return Message("Given up to {member}", member=member), Token.MUTED
        if not self._trades.stands(fill):
            return Message("Reversed"), Token.MUTED
        if confirmed := self._trades.confirmed.get(fill.id):
            return Message("Confirmed by {user}", user=confirmed.by), Token.OK
        return Message("To be confirmed"), Token.WARNING

    def _effect(self, fill: Fill) -> Message:
        ledger = self.desk.books.ledgers.get(fill.account)
        nets = ledger is not None and ledger.account.closing is Closing.FIFO
        return label(Closing.FIFO) if nets else label(fill.effect)

    def _columns(self) -> list[Column[Fill]]:
        def gone(fill: Fill) -> bool:
            return not self._trades.stands(fill)

        def give_up_by(fill: Fill) -> datetime | None:
            agreed = self._give_ups.partners(fill.account)
            return self._give_up_deadline(fill) if agreed else None

        return [
            Column(Message("Time"), lambda x: self.bench.time(x.at), value=lambda x: x.at),
            Column(Message("Account"), lambda x: x.account),
            *self.trade_columns(lambda fill: fill, gone),
            Column(
                Message("Status"), lambda x: self._status(x)[0], tone=lambda x: self._status(x)[1]
            ),
            Column(Message("Open or close"), self._effect),
            self.countdown(Message("Left to mark"), self._trades.effect_deadline),
            self.countdown(Message("Left to give up"), give_up_by),
            Column(Message("Trade id"), lambda x: x.id, tone=lambda x: Token.MUTED),
            Column(Message("Trading day"), lambda x: str(x.day), hidden=True),
            Column(
                Message("Origin"),
                lambda x: label(x.origin),
                tone=lambda x: Token.MUTED,
                stretch=True,
            ),
        ]
