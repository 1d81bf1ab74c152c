"""Give-ups: the agreements on file, the offer, the answer, and moving the trade."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

from terminal.api import giveups as api
from terminal.api.base import Command
from terminal.api.correction_rules import PRACTICE
from terminal.api.giveups import Agreement, GiveUp, GiveUpStatus
from terminal.api.trades import procedures, used_up
from terminal.core.accounts import User
from terminal.core.events import Event, TradeReversed
from terminal.core.market import Phase
from terminal.core.orders import Origin, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.department import Department, Handler
from terminal.practice.users import OPERATOR, not_your_account
from terminal.venues.aftertrade import after_trade

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


class GiveUpOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._register = api.Register(exchange.books)
        self._voided: dict[str, datetime] = {}  # offered fills that have been reversed, and when

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {
            api.SignAgreement: self._sign,
            api.GiveUpTrade: self._give,
            api.AnswerGiveUp: self._answer,
            api.InviteGiveUp: self._invite,
            api.AnswerForOther: self._answer_for_other,
        }

    def apply(self, event: Event) -> None:
        self._register.apply(event)
        if isinstance(event, TradeReversed) and event.fill_id in self._register.pending:
            self._voided[event.fill_id] = event.at
        elif isinstance(event, api.GiveUpReported):
            self._voided.pop(event.give_up.fill.id, None)

    def next_due(self) -> datetime | None:
        deadlines = (item.deadline for item in self._register.pending.values())
        return min([*deadlines, *self._voided.values()], default=None)

    def on_time(self, at: datetime) -> None:
        for item in list(self._register.pending.values()):
            if item.fill.id in self._voided:
                self._report(replace(item, status=GiveUpStatus.VOID))
            elif item.deadline <= at:  # Rule 35.2
                self._report(replace(item, status=GiveUpStatus.LAPSED))

    def _sign(self, command: api.SignAgreement, user: User) -> Iterable[Violation]:
        if (ledger := self.exchange.ledger(command.account, user)) is None:
            return [not_your_account()]

        def act() -> list[Violation]:
            if found := list(self._register.check_agreement(command, user)):
                return found
            known = self._register.agreements.get((command.account, command.terms.key))
            signed = known.signed if known and known.terms == command.terms else ()
            signed = () if command.end else tuple(sorted({*signed, ledger.account.member}))
            file_agreement(self.exchange, Agreement(command.terms, signed), user.name)
            return []

        return self.exchange.once(f"agreement\n{command.account}\n{command.id}", act)

    def _give(self, command: api.GiveUpTrade, user: User) -> Iterable[Violation]:
        if self.exchange.ledger(command.account, user) is None:
            return [not_your_account()]
        key = f"give-up\n{command.account}\n{command.id}"
        return self.exchange.once(key, lambda: self._offer(command, user))

    def _offer(self, command: api.GiveUpTrade, user: User) -> list[Violation]:
        exchange = self.exchange
        if found := list(self._register.check(command, user, exchange.now)):
            return found
        fill = exchange.books.fills[command.fill_id]
        venue = procedures(exchange.books, fill)
        assert venue is not None  # the check has seen to it
        key = fill.account, command.clearing_account
        item = GiveUp(
            reference=exchange.new_id("G"),
            fill=fill,
            terms=self._register.agreements[fill.account, key].terms,
            given_at=exchange.now,
            given_by=user.name,
            deadline=venue.deadlines(fill).take_up,
        )
        self._report(item)
        return []

    def _answer(self, command: api.AnswerGiveUp, user: User) -> Iterable[Violation]:
        item = self._register.items.get(command.reference)
        if not (item and self.exchange.ledger(item.terms.clearing_account, user)):
            return [api.no_such_give_up()]
        return self._conclude(item, command.accept, user.name, command.reason)

    def _answer_for_other(self, command: api.AnswerForOther, user: User) -> Iterable[Violation]:
        item = self._register.items.get(command.reference)
        if not (item and self.exchange.ledger(item.fill.account, user)):
            return [api.no_such_give_up()]
        return self._conclude(item, command.accept, OPERATOR.name, "")

    def _conclude(self, item: GiveUp, accept: bool, by: str, reason: str) -> Iterator[Violation]:
        """The same answer twice is one answer, so the trade moves once."""
        exchange, fill = self.exchange, item.fill
        status = GiveUpStatus.TAKEN_UP if accept else GiveUpStatus.REJECTED
        answered = replace(item, status=status, answered_by=by, reason=reason)
        if item.status is not GiveUpStatus.PENDING:
            yield from [] if item.status is status else [self._too_late(item)]
        elif not accept:
            self._report(answered)
        elif found := list(used_up(exchange.books, exchange.books.fills[fill.id])):
            yield from found
        else:  # Rule 33.2: one trade is extinguished, and another made on the same terms
            exchange.emit(
                TradeReversed(
                    at=exchange.now,
                    account=fill.account,
                    fill_id=fill.id,
                    day=fill.day,
                    explained=True,
                )
            )
            new = exchange.trade(
                item.terms.clearing_account,
                fill.symbol,
                fill.side,
                fill.quantity,
                fill.price,
                origin=Origin.GIVE_UP,
                day=fill.day,
            )
            self._report(replace(answered, new_fill=new.id))

    def _too_late(self, item: GiveUp) -> Violation:
        if item.answered_by:
            text = Message("{user} has answered already.", user=item.answered_by)
        elif item.status is GiveUpStatus.VOID:
            text = Message("The trade has been corrected or cancelled.")
        else:
            text = Message("No answer came by {time}, so it is rejected.", time=item.deadline)
        venue = procedures(self.exchange.books, item.fill)
        rule = venue.after_trade_rules["take-up"] if venue else PRACTICE
        return Violation(Code.STATE, "reference", rule, text)

    def _invite(self, command: api.InviteGiveUp, user: User) -> Iterable[Violation]:
        if self.exchange.ledger(command.account, user) is None:
            return [not_your_account()]
        key = f"invited give-up\n{command.account}\n{command.id}"
        return self.exchange.once(key, lambda: self._give_as_another(command))

    def _give_as_another(self, command: api.InviteGiveUp) -> list[Violation]:
        exchange, account = self.exchange, command.account
        series = exchange.venues.find(command.symbol)
        agreed = [t for t in self._register.in_force(account) if t.clearing_account == account]
        price = exchange.books.marks(exchange.depths()).mid(command.symbol)
        if not (series and series.option and after_trade(exchange.venues[series.venue])):
            text = Message("“{symbol}” is not an option series.", symbol=command.symbol)
        elif not agreed:
            text = Message("{account} has no agreement to take trades up.", account=account)
        elif not price or exchange.venues.session(series, exchange.now).phase is not Phase.OPEN:
            text = Message("This needs an open market, and a price for the series.")
        else:
            giver, price = agreed[0].executing_account, series.round_up(price)
            fill = exchange.trade(giver, series.symbol, Side.BUY, 1, price, origin=Origin.BOOK)
            offer = api.GiveUpTrade(
                id=command.id, account=giver, fill_id=fill.id, clearing_account=account
            )
            return self._offer(offer, OPERATOR)
        return [Violation(Code.STATE, "symbol", PRACTICE, text)]

    def _report(self, item: GiveUp) -> None:
        """The clearing member is not told of the order behind the trade."""
        now, terms = self.exchange.now, item.terms
        item = replace(item, fill=replace(item.fill, order_id=None, lot=None))
        for account in terms.key:
            self.exchange.emit(api.GiveUpReported(at=now, account=account, give_up=item))


def file_agreement(exchange: "Exchange", agreement: Agreement, by: str = "") -> None:
    """The filer hears the same whether the other account exists or not."""
    for member, account in agreement.terms.sides.items():
        ledger = exchange.books.ledgers.get(account)
        if ledger and ledger.account.member == member:
            exchange.emit(
                api.AgreementReported(at=exchange.now, account=account, agreement=agreement, by=by)
            )
