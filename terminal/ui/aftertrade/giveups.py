"""The inbox of give-ups, those that the firm has made, and its agreements."""

from functools import partial

from terminal.api.blocks import LONGEST_REASON
from terminal.api.giveups import Agreement, AnswerForOther, GiveUp, GiveUpStatus
from terminal.core.accounts import Right
from terminal.core.money import format_money, plain
from terminal.core.text import Message, tr
from terminal.desk.aftertrade import words
from terminal.desk.aftertrade.giveups import GiveUps
from terminal.desk.gate import Consent
from terminal.ui.aftertrade import actions
from terminal.ui.aftertrade.board import Board
from terminal.ui.aftertrade.forms import AgreementForm
from terminal.ui.kit import Column, Kind, Table, Token, Workbench, button
from terminal.ui.trading.sending import with_consent

_TONES = {
    GiveUpStatus.PENDING: Token.WARNING,
    GiveUpStatus.TAKEN_UP: Token.OK,
    GiveUpStatus.REJECTED: Token.ERROR,
    GiveUpStatus.LAPSED: Token.ERROR,
    GiveUpStatus.VOID: Token.MUTED,
}


class GiveUpsPanel(Board):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._give_ups = self.desk.feature(GiveUps)
        empty = Message("Trades that other members give up to the firm appear here.")
        inbox = self.inbox = self.add("inbox", tr("Inbox"), self._table(Message("Inbox"), empty))
        empty = Message("Give trades up in the Option trades panel. Their answers appear here.")
        given = self.given = self.add(
            "given", tr("Given up"), self._table(Message("Given up"), empty)
        )
        agreements = self.agreements = self.add("agreements", tr("Agreements"), self._agreements())
        self.offer(inbox, actions.TAKE_UP, tr("Take up"), self._take_up, self._waits, tone=Token.OK)
        self.offer(
            inbox, actions.REJECT, tr("Reject…"), self._reject, self._waits, tone=Token.ERROR
        )
        if self.desk.link.offers(AnswerForOther):
            text = tr("Other member answers…")
            self.offer(given, actions.ANSWER, text, self._answer_for_other, self._waits)
        new = self.bind(
            actions.NEW_AGREEMENT, lambda: AgreementForm(bench).ask(), enabled=self._may_file
        )
        agreements.toolbar.addWidget(button(new, tr("New…")))
        self.offer(
            agreements,
            actions.SIGN,
            tr("Agree…"),
            partial(self._sign, end=False),
            lambda each: self._may_file() and self._give_ups.awaits_us(each),
        )
        self.offer(
            agreements,
            actions.END,
            tr("End…"),
            partial(self._sign, end=True),
            lambda each: self._may_file() and each.signed,
        )

    def refresh(self) -> None:
        give_ups, waiting = self._give_ups, self._give_ups.inbox
        items = list(reversed(give_ups.register.items.values()))
        answered = (x for x in items if x.status is not GiveUpStatus.PENDING)
        self.inbox.set_rows([*waiting, *filter(give_ups.is_incoming, answered)])
        self.given.set_rows(item for item in items if not give_ups.is_incoming(item))
        self.agreements.set_rows(give_ups.register.agreements.values())
        self.retitle(
            self.inbox, tr("Inbox ({count})", count=len(waiting)) if waiting else tr("Inbox")
        )

    def _waits(self, item: GiveUp) -> bool:
        return item.status is GiveUpStatus.PENDING and self.desk.user.may(Right.DECLARE)

    def _may_file(self) -> bool:
        return self.desk.user.may(Right.ADMINISTER)

    async def _take_up(self, items: list[GiveUp]) -> None:
        for item in items:
            verdict = partial(self._give_ups.verdict, item)
            consent: Consent | None = await with_consent(
                self.bench, self._give_ups.describe(item), verdict, lambda _, given: given
            )
            if consent is None or await self._give_ups.take_up(item, consent):
                return

    async def _reject(self, items: list[GiveUp]) -> None:
        text = tr(
            "The trades stay with the member that executed them: {references}.",
            references=", ".join(item.reference for item in items),
        )
        reason = await self.bench.prompt(tr("Reject"), tr("Reason, if any"), text)
        for item in items:
            if reason is None or await self._give_ups.reject(item, reason[:LONGEST_REASON]):
                return

    async def _answer_for_other(self, items: list[GiveUp]) -> None:
        text = tr("The practice exchange answers as the clearing member's dealer would.")
        choices = [tr("Take up"), tr("Reject"), tr("Cancel")]
        chosen = await self.bench.ask(tr("The other member's answer"), text, choices)
        for item in items if chosen in (0, 1) else ():
            account, accept = item.fill.account, chosen == 0
            await self.desk.request(
                AnswerForOther(account=account, reference=item.reference, accept=accept)
            )

    async def _sign(self, agreements: list[Agreement], *, end: bool) -> None:
        title = tr("End the agreement") if end else tr("Agree")
        for each in agreements:
            text = tr(
                "{agreement}\n\nFee a lot: {fee}. {payment}\nIf a give-up fails: {failure}",
                agreement=words.agreement(each),
                fee=plain(each.terms.fee),
                payment=each.terms.payment,
                failure=each.terms.failure,
            )
            if await self.bench.ask(title, text, [title, tr("Cancel")], default=1) != 0:
                return
            await self._give_ups.sign(each.terms, end=end)

    def _table(self, name: Message, empty: Message) -> Table[GiveUp]:
        def money(item: GiveUp, *, fee: bool) -> str:
            series, fill = self.desk.venues.contract(item.fill.symbol), item.fill
            amount = (
                item.terms.fee * fill.quantity if fee else series.value(fill.price, fill.quantity)
            )
            return format_money(amount, series.currency)

        def remark(item: GiveUp) -> str:
            return ": ".join(filter(None, [item.answered_by, item.reason]))

        columns: list[Column[GiveUp]] = [
            Column(Message("Ref."), lambda x: x.reference),
            Column(
                Message("Status"),
                lambda x: words.STATUSES[x.status],
                tone=lambda x: _TONES[x.status],
            ),
            self.countdown(
                Message("Time left"),
                lambda x: x.deadline if x.status is GiveUpStatus.PENDING else None,
            ),
            *self.trade_columns(lambda item: item.fill),
            Column(Message("Premium"), partial(money, fee=False), Kind.NUMBER),
            Column(
                Message("Executed in"), lambda x: f"{x.terms.executing_member} · {x.fill.account}"
            ),
            Column(
                Message("Cleared in"),
                lambda x: f"{x.terms.clearing_member} · {x.terms.clearing_account}",
            ),
            Column(Message("Fee"), partial(money, fee=True), Kind.NUMBER),
            Column(
                Message("Time"), lambda x: self.bench.time(x.given_at), value=lambda x: x.given_at
            ),
            Column(Message("Trading day"), lambda x: str(x.fill.day), hidden=True),
            Column(Message("Dealer"), lambda x: x.given_by, hidden=True),
            Column(Message("Answered by"), remark, tip=remark, stretch=True),
        ]
        return Table(self.bench, columns, key=lambda x: x.reference, name=name, empty=empty)

    def _agreements(self) -> Table[Agreement]:
        def status(each: Agreement) -> tuple[Message, Token]:
            if each.in_force:
                return Message("In force"), Token.OK
            if self._give_ups.awaits_us(each):
                return Message("For this firm to agree"), Token.WARNING
            if each.signed:
                return Message("For the other member to agree"), Token.MUTED
            return Message("Ended"), Token.MUTED

        columns: list[Column[Agreement]] = [
            Column(
                Message("Executed in"),
                lambda x: f"{x.terms.executing_member} · {x.terms.executing_account}",
            ),
            Column(
                Message("Cleared in"),
                lambda x: f"{x.terms.clearing_member} · {x.terms.clearing_account}",
            ),
            Column(Message("Status"), lambda x: status(x)[0], tone=lambda x: status(x)[1]),
            Column(Message("Fee a lot"), lambda x: plain(x.terms.fee), Kind.NUMBER),
            Column(
                Message("Paid to whom, and how"),
                lambda x: x.terms.payment,
                tip=lambda x: x.terms.payment,
                width=36,
            ),
            Column(
                Message("If a give-up fails"),
                lambda x: x.terms.failure,
                tip=lambda x: x.terms.failure,
                stretch=True,
            ),
        ]
        empty = Message("Trades are given up only under an agreement that both members have filed.")
        name = Message("Agreements")
        return Table(self.bench, columns, key=lambda x: x.terms.key, name=name, empty=empty)
