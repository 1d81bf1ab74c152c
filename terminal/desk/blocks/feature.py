"""What a dealer does with blocks: apply, second, withdraw, confirm and object."""

import asyncio
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from terminal.api import blocks as api
from terminal.api.blocks import BlockTerms
from terminal.core.accounts import Right, User
from terminal.core.events import Event
from terminal.core.money import is_sane
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.blocks import checks, words
from terminal.desk.blocks.entries import (
    BlockPolicySet,
    BlockPrepared,
    BlockSeconded,
    BlockStopped,
    Policy,
)
from terminal.desk.blocks.register import Application, Register, Status, Unfiled
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined
from terminal.desk.gate import CONTROLS, DESK, Verdict
from terminal.desk.gateway import LinkError
from terminal.desk.limits import Mode
from terminal.desk.notes import Severity, Topic
from terminal.desk.orders import NO_CONSENT, Consent

LAST_CALL = timedelta(minutes=2)  # before the time to object ends
STALE_NEWS = timedelta(days=1)  # a new desk hears the whole history, and keeps quiet about it
_NOTICE_ON_ITS_WAY = timedelta(seconds=10)
_SECONDS_BETWEEN_QUERIES = 1.0
_DEEMED = Violation(
    Code.SESSION,
    "symbol",
    DESK,
    Message("No notice came by the close, so it is deemed disapproved."),
)


class Blocks:
    """An application is sent once. If its answer is lost, the exchange is asked about its id."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.policy = Policy()
        self._retold = len(desk.state.image.papers)  # these were news before this run
        self._under_way: set[str] = set()
        self._ask_from = 0.0
        self._start()

    def _start(self) -> None:
        self._register = Register()
        self.items = self._register.items
        self.service = api.BlockService()
        self.members: dict[str, api.Member] = {}
        self.published: dict[str, api.BlockPublished] = {}  # oldest first
        self._told: dict[str, Status] = {}  # each side is reported, and that is one piece of news
        self._reminded: dict[str, bool] = {}

    @property
    def inbox(self) -> list[Application]:
        """Other members' blocks that can still be objected to."""
        return [item for item in self._register.open.values() if item.incoming]

    def name_of(self, member: str) -> str:
        """`Second Practice Member (M2)`."""
        known = self.members.get(member)
        return f"{known.name} ({member})" if known else member

    def check(self, terms: BlockTerms) -> Verdict:
        """What `submit` would say, for checking as one types."""
        return checks.check(self._desk, terms, self.service, self.policy)

    def submit(
        self, terms: BlockTerms, *, consent: Consent = NO_CONSENT, id: str | None = None
    ) -> Application:
        """Applies, holds it for a second person, or refuses. A used `id` gives the earlier one."""
        if id in self.items:
            return self.items[id]
        desk, verdict = self._desk, self.check(terms)
        violations = checks.standing(verdict, consent)
        entry = BlockPrepared(
            at=desk.clock.now(),
            by=desk.user.name,
            id=id or desk.new_id(),
            terms=terms if is_sane(terms.price) else replace(terms, price=Decimal(0)),
            violations=violations,
            waived=() if violations else verdict.violations + verdict.warnings,
            supervisor=_overrider(verdict, consent),
            held=self.policy.second_person,
        )
        desk.recorder.record(entry)
        return self._dispatch(self.items[entry.id])

    def check_again(self, id: str) -> Verdict:
        """What has come up against a proposal since it was made."""
        return checks.beyond(self.check(self.items[id].terms), self.items[id].waived)

    def second(self, id: str, by: User, consent: Consent = NO_CONSENT) -> tuple[Violation, ...]:
        """Approves a proposal and sends it, or says why not."""
        desk, item = self._desk, self.items[id]
        if item.status is not Unfiled.PROPOSED:
            return (_refusal(Code.STATE, Message("It is no longer waiting for approval.")),)
        if by.name == item.dealer:
            text = Message("{user} prepared it, so someone else must approve it.", user=by.name)
            return (_refusal(Code.ROLE, text),)
        ledgers = (desk.books.ledgers.get(item.terms.party(s).account) for s in item.own_sides)
        if not (by.may(Right.TRADE) and all(x and by.sees(x.account) for x in ledgers)):
            text = Message("{user} may not trade for these accounts.", user=by.name)
            return (_refusal(Code.ROLE, text),)
        verdict = self.check_again(id)
        if violations := checks.standing(verdict, consent):
            return violations
        entry = BlockSeconded(
            at=desk.clock.now(),
            by=by.name,
            id=id,
            waived=verdict.violations + verdict.warnings,
            supervisor=_overrider(verdict, consent),
        )
        desk.recorder.record(entry)
        self._dispatch(item)
        return ()

    def withdraw(self, id: str) -> tuple[Violation, ...]:
        """Drops a proposal. What has gone to the exchange cannot be taken back."""
        desk = self._desk
        if self.items[id].status is not Unfiled.PROPOSED:
            return (_refusal(Code.STATE, Message("It is no longer waiting for approval.")),)
        if not desk.user.may(Right.TRADE):
            return tuple(desk.gate.readiness(Right.TRADE))
        desk.recorder.record(BlockStopped(at=desk.clock.now(), by=desk.user.name, id=id))
        return ()

    async def answer(self, item: Application, objection: str = "") -> tuple[Violation, ...]:
        """Confirms a block in the inbox or, with an objection, has it reversed."""
        reference = item.block.reference if item.block else item.id
        return await self._desk.request(api.AnswerBlock(reference=reference, objection=objection))

    def set_policy(self, policy: Policy, by: User) -> tuple[Violation, ...]:
        if not by.may(Right.SUPERVISE):
            return (_refusal(Code.ROLE, Message("Only a supervisor may change this.")),)
        if (most := policy.tolerance) is not None and not (most.is_finite() and 0 <= most <= 100):
            return (_refusal(Code.PRICE, Message("Enter a tolerance from 0 to 100 per cent.")),)
        entry = BlockPolicySet(at=self._desk.clock.now(), by=by.name, policy=policy)
        self._desk.recorder.record(entry)
        return ()

    def apply(self, event: Event) -> None:
        self._retold -= 1
        match event:
            case Joined():
                for id in self._register.open:
                    self._desk.books.reserve(f"block {id}", ())
                self._start()
            case BlockPolicySet():
                self.policy = event.policy
            case api.MembersListed():
                self.members = {member.id: member for member in event.members}
            case api.BlockServiceSet():
                if event.service.suspended != self.service.suspended and self._is_news(event):
                    self._tell_of_suspension(event.service.suspended)
                self.service = event.service
            case api.BlockPublished():
                self.published[event.reference] = event
            case api.BlockRetracted():
                self.published.pop(event.reference, None)
            case _ if item := self._register.apply(event):
                self._reserve(item)
                before, self._told[item.id] = self._told.get(item.id), item.status
                if item.status != before and self._is_news(event) and (told := words.news(item)):
                    self._desk.notes.add(*told, at=event.at)

    def tend(self) -> None:
        desk = self._desk
        if not desk.link.is_up:
            return
        now = desk.clock.now()
        for item in list(self._register.open.values()):
            if item.block is None:
                self._resolve(item)
            elif item.incoming and item.deadline and now < item.deadline:
                last = item.deadline - now <= LAST_CALL
                if self._reminded.get(item.id) != last:
                    self._reminded[item.id] = last
                    deadline = item.deadline.astimezone(desk.venues[item.terms.symbol].zone)
                    desk.notes.add(*words.reminder(item, deadline, last=last))
            elif item.is_undecided and now - _NOTICE_ON_ITS_WAY >= (item.block.deadline or now):
                self._stop(item, (_DEEMED,), by_exchange=True)

    def _is_news(self, event: Event) -> bool:
        return self._retold < 0 and self._desk.clock.now() - event.at < STALE_NEWS

    def _tell_of_suspension(self, suspended: bool) -> None:
        if suspended:
            text = Message("The exchange has suspended block trading.")
            self._desk.notes.add(Topic.EXCHANGE, text, Severity.WARNING)
        else:
            self._desk.notes.add(Topic.EXCHANGE, Message("Block trading has resumed."))

    def _reserve(self, item: Application) -> None:
        """Until it is decided, it counts against limits and margin as a live order does."""
        sides = item.own_sides if item.is_undecided else []
        self._desk.books.reserve(f"block {item.id}", [item.terms.as_order(s) for s in sides])

    def _dispatch(self, item: Application) -> Application:
        if item.status is Unfiled.SENDING:
            self._under_way.add(item.id)
            self._desk.recorder.spawn(self._send(item))
        return item

    async def _send(self, item: Application) -> None:
        if await self._desk.recorder.flush():
            await self._ask(item, api.ApplyForBlock(id=item.id, terms=item.terms))
        else:
            trouble = Violation(Code.LINK, "journal", DESK, self._desk.recorder.journal_trouble())
            self._under_way.discard(item.id)
            self._stop(item, (trouble,))

    def _resolve(self, item: Application) -> None:
        """It is not sent again: by now its price may be one that nobody would agree to."""
        desk, account = self._desk, item.terms.party(item.own_sides[0]).account
        may_ask = desk.user.may(Right.TRADE) and account in desk.books.ledgers
        now = asyncio.get_running_loop().time()
        if may_ask and item.id not in self._under_way and now >= self._ask_from:
            self._under_way.add(item.id)
            self._ask_from = now + _SECONDS_BETWEEN_QUERIES
            desk.recorder.spawn(self._ask(item, api.QueryBlock(id=item.id, account=account)))

    async def _ask(self, item: Application, command: api.ApplyForBlock | api.QueryBlock) -> None:
        desk, applying = self._desk, isinstance(command, api.ApplyForBlock)
        try:
            reply = await desk.link.send(
                command, lambda: not (applying and desk.controls.mode is Mode.KILLED)
            )
        except LinkError:
            if applying and item.block is None:
                text = Message(
                    "No answer about the block {block}. Kawase is asking; do not apply again.",
                    block=words.describe(item),
                )
                desk.notes.add(Topic.ORDER, text, Severity.WARNING)
        else:
            if reply.violations and item.block is None:
                self._stop(item, reply.violations, by_exchange=True)
        finally:
            self._under_way.discard(item.id)

    def _stop(
        self, item: Application, violations: tuple[Violation, ...], *, by_exchange: bool = False
    ) -> None:
        at = self._desk.clock.now()
        self._desk.recorder.record(
            BlockStopped(at=at, id=item.id, violations=violations, by_exchange=by_exchange)
        )


def _overrider(verdict: Verdict, consent: Consent) -> str:
    return consent.supervisor.name if verdict.overridable and consent.supervisor else ""


def _refusal(code: Code, text: Message) -> Violation:
    return Violation(code, "block", CONTROLS, text)
