"""The forms with which trades are given up, and an agreement is filed."""

from collections.abc import Iterator, Sequence

from PySide6.QtWidgets import QLineEdit

from terminal.api.blocks import LONGEST_REASON
from terminal.api.giveups import AgreementTerms
from terminal.core.money import ZERO, format_money
from terminal.core.orders import Fill
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.aftertrade import words
from terminal.desk.aftertrade.giveups import GiveUps
from terminal.desk.aftertrade.trades import OptionTrades
from terminal.desk.blocks.feature import Blocks
from terminal.files.values import tidy
from terminal.ui.kit import AccountPicker, CheckedForm, Choice, Fault, PriceField, Workbench

_MOST_LISTED = 12
_LONGEST_ID = 128


class GiveUpForm(CheckedForm):
    """For trades of one account, or of several that clear in the same one."""

    def __init__(self, bench: Workbench, fills: Sequence[Fill]) -> None:
        lines = [f"{fill.account}: {words.trade(fill)}" for fill in fills[:_MOST_LISTED]]
        if len(fills) > _MOST_LISTED:
            lines.append(tr("and {count} more", count=len(fills) - _MOST_LISTED))
        super().__init__(bench, tr("Give up to another member"), tr("Give up"), "\n".join(lines))
        self._fills, self._give_ups = list(fills), bench.desk.feature(GiveUps)
        name_of = self.desk.feature(Blocks).name_of
        names = {
            terms.clearing_account: tr(
                "{account} at {member}",
                account=terms.clearing_account,
                member=name_of(terms.clearing_member),
            )
            for account in dict.fromkeys(fill.account for fill in fills)
            for terms in self._give_ups.partners(account)
        }
        self.clearing = Choice(names or {"": tr("No agreement")})
        self.add(tr("Cleared in"), self.clearing)
        self.setMinimumWidth(500)

    def faults(self) -> Iterator[Fault]:
        account = self.clearing.value
        found = dict.fromkeys(v for f in self._fills for v in self._give_ups.check(f, account))
        self.summary.clear()
        yield from list(found)[:_MOST_LISTED]
        if self._fills and not found:
            self.summary.say(self._summary(account))

    async def send(self) -> Sequence[Violation]:
        """Those that have gone leave the list, so that pressing again sends only the rest."""
        account = self.clearing.value
        while self._fills:
            if found := await self._give_ups.give_up(self._fills[0], account):
                return found
            del self._fills[0]
        return ()

    def _summary(self, account: str) -> str:
        agreed = {
            terms.executing_account: terms
            for fill in self._fills
            for terms in self._give_ups.partners(fill.account)
            if terms.clearing_account == account
        }
        first, trades = self._fills[0], self.desk.feature(OptionTrades)
        currency = self.desk.venues.contract(first.symbol).currency
        fee = sum((agreed[fill.account].fee * fill.quantity for fill in self._fills), ZERO)
        deadline = min(trades.deadlines(fill).take_up for fill in self._fills)
        return tr(
            "The position moves when it is taken up. With no answer by {time}, it is rejected.\n"
            "Fee: {fee} {currency}. {payment}\nIf it fails: {failure}",
            time=deadline.astimezone(self.bench.zone),
            fee=format_money(fee, currency),
            currency=currency,
            payment=agreed[first.account].payment,
            failure=agreed[first.account].failure,
        )


class AgreementForm(CheckedForm):
    def __init__(self, bench: Workbench) -> None:
        text = tr(
            "Enter the agreement as the account's holder and both members have concluded it. "
            "It holds once the other member agrees to it too."
        )
        super().__init__(bench, tr("File a give-up agreement"), tr("File it"), text)
        self._give_ups, blocks = bench.desk.feature(GiveUps), bench.desk.feature(Blocks)
        others = {id: blocks.name_of(id) for id in blocks.members if id != self.desk.user.member}
        self.executes = Choice(
            {True: tr("Executes, and gives up"), False: tr("Takes up, and clears")}
        )
        self.account = AccountPicker(bench, follow=False)
        self.account.set_account(bench.account)
        self.member = Choice(others or {"": tr("No other member is known")})
        self.other, self.fee = QLineEdit(maxLength=_LONGEST_ID), PriceField(Message("Fee a lot"))
        self.payment = QLineEdit(maxLength=LONGEST_REASON)
        self.failure = QLineEdit(maxLength=LONGEST_REASON)
        self.add(tr("This firm"), self.executes)
        self.add(tr("Account here"), self.account)
        self.add(tr("Other member"), self.member)
        self.add(tr("Account there"), self.other)
        self.add(tr("Fee a lot"), self.fee)
        self.add(tr("Paid to whom, and how"), self.payment)
        self.add(tr("If a give-up fails"), self.failure)
        self.setMinimumWidth(520)

    def is_filled_in(self) -> bool:
        return self._terms() is not None

    def faults(self) -> Iterator[Fault]:
        yield from filter(None, [self.fee.problem()])
        if terms := self._terms():
            yield from self._give_ups.check_agreement(terms)

    async def send(self) -> Sequence[Violation]:
        terms = self._terms()
        assert terms is not None  # it is filled in
        return await self._give_ups.sign(terms)

    def _terms(self) -> AgreementTerms | None:
        other, fee = tidy(self.other.text()), self.fee.value()
        payment, failure = self.payment.text().strip(), self.failure.text().strip()
        if fee is None or not (other and payment and failure):
            return None
        sides = [(self.desk.user.member, self.account.account), (self.member.value, other)]
        executing, clearing = sides if self.executes.value else sides[::-1]
        return AgreementTerms(
            executing_member=executing[0],
            executing_account=executing[1],
            clearing_member=clearing[0],
            clearing_account=clearing[1],
            fee=fee,
            payment=payment,
            failure=failure,
        )
