"""Giving trades up and taking them up, with reminders before silence rejects one."""

from collections.abc import Iterable
from datetime import timedelta

from terminal.api import giveups as api
from terminal.api.giveups import Agreement, AgreementTerms, GiveUp, GiveUpStatus
from terminal.core.accounts import Right
from terminal.core.events import Event
from terminal.core.orders import Duration, Fill, OrderRequest
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.aftertrade import words
from terminal.desk.blocks.feature import STALE_NEWS
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined, Waived
from terminal.desk.gate import NO_CONSENT, Consent, Verdict
from terminal.desk.notes import Severity, Topic

LAST_CALL = timedelta(minutes=15)
_OF_RISK = (Code.MARGIN, Code.FIRM_LIMIT, Code.POSITION_LIMIT)
_OF_THE_POSITION = ("quantity", "account", "mode")  # the price is past arguing with


class GiveUps:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.register = api.Register(desk.books)
        self._retold = len(desk.state.image.papers)  # these were news before this run
        self._called: set[str] = set()  # the give-ups whose last call has been made

    @property
    def inbox(self) -> list[GiveUp]:
        """Those that await this member's answer, the most urgent first."""
        waiting = filter(self.is_incoming, self.register.pending.values())
        return sorted(waiting, key=lambda item: item.deadline)

    def is_incoming(self, item: GiveUp) -> bool:
        return item.terms.clearing_account in self._desk.books.ledgers

    def describe(self, item: GiveUp) -> Message:
        return words.give_up(item, self._desk.venues[item.fill.symbol].zone)

    def partners(self, account: str) -> list[AgreementTerms]:
        """The agreements under which an account's trades can be given up."""
        return [t for t in self.register.in_force(account) if t.executing_account == account]

    def check(self, fill: Fill, clearing_account: str) -> tuple[Violation, ...]:
        desk, command = self._desk, _offer("", fill, clearing_account)
        found = self.register.check(command, desk.user, desk.clock.now())
        return (*desk.gate.readiness(Right.DECLARE, desk.link.home(fill.account)), *found)

    async def give_up(self, fill: Fill, clearing_account: str) -> tuple[Violation, ...]:
        """Why it was not taken."""
        desk, command = self._desk, _offer(self._desk.new_id(), fill, clearing_account)
        found = self.register.check(command, desk.user, desk.clock.now())
        return await desk.request(command, found)

    def verdict(self, item: GiveUp) -> Verdict:
        """What the gate says of the position and margin that taking it up would bring."""
        fill = item.fill
        order = OrderRequest(
            account=item.terms.clearing_account,
            symbol=fill.symbol,
            side=fill.side,
            quantity=fill.quantity,
            price=fill.price,
            duration=Duration.DAY,
        )
        whole = self._desk.gate.check(order)
        return Verdict(_of_risk(whole.violations), _of_risk(whole.warnings))

    async def take_up(self, item: GiveUp, consent: Consent = NO_CONSENT) -> tuple[Violation, ...]:
        desk, verdict = self._desk, self.verdict(item)
        objections = verdict.standing(consent)
        if not objections and (waived := (*verdict.violations, *verdict.warnings)):
            entry = Waived(
                at=desk.clock.now(),
                by=(consent.supervisor or desk.user).name,
                id=item.reference,
                violations=waived,
                override=bool(verdict.violations),
            )
            desk.recorder.record(entry)
        return await desk.request(_answer(item, accept=True), objections)

    async def reject(self, item: GiveUp, reason: str = "") -> tuple[Violation, ...]:
        return await self._desk.request(_answer(item, accept=False, reason=reason))

    def check_agreement(self, terms: AgreementTerms) -> tuple[Violation, ...]:
        found = self.register.check_agreement(self._filing("", terms), self._desk.user)
        return (*self._desk.gate.readiness(Right.ADMINISTER), *found)

    async def sign(self, terms: AgreementTerms, *, end: bool = False) -> tuple[Violation, ...]:
        desk = self._desk
        command = self._filing(desk.new_id(), terms, end=end)
        return await desk.request(command, self.register.check_agreement(command, desk.user))

    def awaits_us(self, agreement: Agreement) -> bool:
        return bool(agreement.signed) and self._desk.user.member not in agreement.signed

    def apply(self, event: Event) -> None:
        self._retold -= 1
        self.register.apply(event)
        if isinstance(event, Joined):
            self.register = api.Register(self._desk.books)
            for paper in self._desk.state.image.papers:  # other connections' stand
                self.register.apply(paper)
        elif self._retold < 0 and self._desk.clock.now() - event.at < STALE_NEWS:
            self._tell(event)

    def tend(self) -> None:
        desk = self._desk
        if not (self.register.pending and desk.link.is_up):
            return
        now = desk.clock.now()
        due = [
            x for x in self.register.pending.values() if x.deadline - LAST_CALL <= now < x.deadline
        ]
        if new := [item for item in due if item.reference not in self._called]:
            text = Message(
                "Give-ups with no answer by {time} are rejected. Still waiting: {references}.",
                time=min(x.deadline.astimezone(desk.venues[x.fill.symbol].zone) for x in new),
                references=", ".join(item.reference for item in new),
            )
            desk.notes.add(Topic.DEADLINE, text, Severity.WARNING)
        self._called = {item.reference for item in due}

    def _filing(self, id: str, terms: AgreementTerms, *, end: bool = False) -> api.SignAgreement:
        account = terms.sides.get(self._desk.user.member, "")
        return api.SignAgreement.model_construct(id=id, account=account, terms=terms, end=end)

    def _tell(self, event: Event) -> None:
        notes = self._desk.notes
        match event:
            case api.GiveUpReported(give_up=item):
                topic, severity = Topic.ORDER, Severity.INFO
                if item.status is GiveUpStatus.PENDING and self.is_incoming(item):
                    topic, severity = Topic.DEADLINE, Severity.WARNING
                elif item.status in (GiveUpStatus.REJECTED, GiveUpStatus.LAPSED):
                    topic, severity = Topic.REJECTION, Severity.WARNING
                notes.add(topic, self.describe(item), severity, event.at)
            case api.AgreementReported(agreement=agreement) if event.by:
                severity = Severity.WARNING if self.awaits_us(agreement) else Severity.INFO
                notes.add(Topic.EXCHANGE, words.agreement(agreement), severity, event.at)


def _offer(id: str, fill: Fill, clearing_account: str) -> api.GiveUpTrade:
    """Unvalidated, so that a missing account is the register's to explain."""
    return api.GiveUpTrade.model_construct(
        id=id, account=fill.account, fill_id=fill.id, clearing_account=clearing_account
    )


def _answer(item: GiveUp, *, accept: bool, reason: str = "") -> api.AnswerGiveUp:
    account = item.terms.clearing_account
    return api.AnswerGiveUp(account=account, reference=item.reference, accept=accept, reason=reason)


def _of_risk(found: Iterable[Violation]) -> tuple[Violation, ...]:
    return tuple(v for v in found if v.code in _OF_RISK and v.field in _OF_THE_POSITION)
