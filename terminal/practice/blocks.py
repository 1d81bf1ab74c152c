"""Block trades: review, booking, the other member's answer, and publication."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from terminal.api import blocks as api
from terminal.api.base import Command
from terminal.api.block_rules import FIELDS, check_block, citation, describes, unfair
from terminal.api.blocks import Block, BlockStatus, BlockTerms, Capacity, Party
from terminal.api.correction_rules import PRACTICE, last_close
from terminal.core.accounts import User
from terminal.core.events import Event, TradeReversed
from terminal.core.ledger import Ledger
from terminal.core.orders import Origin, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.controls import unlisted
from terminal.practice.department import Department, Handler
from terminal.practice.floor import INSTANT
from terminal.practice.users import OPERATOR, not_your_account
from terminal.venues.venue import Milestone

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange

TO_OBJECT = timedelta(minutes=10)  # TFX Enforcement Regulations 6-3
_UNFIT_TO_KEEP = (Code.SYMBOL, Code.PRICE, Code.QUANTITY, Code.ORDER_TYPE, Code.ACCOUNT)


class BlockOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._service = api.BlockService()
        self._members: tuple[api.Member, ...] = ()
        self._blocks: dict[str, Block] = {}
        self._open: dict[str, Block] = {}  # waiting for the review, or for an answer

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {
            api.ApplyForBlock: self._apply_once,
            api.QueryBlock: self._query,
            api.AnswerBlock: self._answer,
            api.SteerBlocks: self._steer,
            api.InviteBlock: self._invite,
        }

    def apply(self, event: Event) -> None:
        match event:
            case api.BlockReported(block=reported):
                block = reported.with_sides_of(self._blocks.get(reported.reference))
                self._blocks[block.reference] = self._open[block.reference] = block
                if block.deadline is None:
                    del self._open[block.reference]
            case api.BlockServiceSet():
                self._service = event.service
            case api.MembersListed():
                self._members = event.members

    def next_due(self) -> datetime | None:
        return min(map(self._due, self._open.values()), default=None)

    def on_time(self, at: datetime) -> None:
        for block in [block for block in self._open.values() if self._due(block) <= at]:
            lapsed = block.deadline is not None and block.deadline <= at
            if block.status is BlockStatus.APPROVED:
                self._conclude(block, "" if lapsed else OPERATOR.name, "")
            elif lapsed:
                text = Message("No notice came by the close, so it is deemed disapproved.")
                rule = citation(self.exchange.books, block.terms.symbol, "block-notice")
                self._disapprove(block, [Violation(Code.SESSION, "symbol", rule, text)])
            elif violations := list(self._review(block)):
                self._disapprove(block, violations)
            else:
                self._approve(block)

    def _due(self, block: Block) -> datetime:
        due, service = [block.deadline], self._service
        if block.approved_at is None:
            due.append(block.applied_at + timedelta(seconds=service.review_seconds))
        elif service.confirm_seconds and block.dealer != OPERATOR.name:
            due.append(block.approved_at + timedelta(seconds=service.confirm_seconds))
        return min(at for at in due if at)

    def _apply_once(self, command: api.ApplyForBlock, user: User) -> Sequence[Violation]:
        terms = command.terms
        own = [self.exchange.ledger(terms.party(s).account, user) for s in _own_sides(terms)]
        first = own[0] if own else None
        if first is None or not all(x and x.account.member == terms.applicant for x in own):
            return [not_your_account()]
        key = _key(first, command.id)
        return self.exchange.once(key, lambda: self._take(command.id, terms, user.name))

    def _query(self, command: api.QueryBlock, user: User) -> Sequence[Violation]:
        if (ledger := self.exchange.ledger(command.account, user)) is None:
            return [not_your_account()]
        text = Message("The application never reached the exchange. Make a new one.")
        never = Violation(Code.STATE, "id", PRACTICE, text)
        return self.exchange.once(_key(ledger, command.id), lambda: [never])

    def _take(self, id: str, terms: BlockTerms, dealer: str) -> list[Violation]:
        """A form that is not filled in properly is handed back. Any other goes to the review."""
        exchange, books, now = self.exchange, self.exchange.books, self.exchange.now
        found = list(check_block(books, terms, self._service, now))
        if any(violation.code in _UNFIT_TO_KEEP for violation in found):
            return found
        contract = exchange.venues.contract(terms.symbol)
        day = exchange.venues.session(contract, now).trading_day
        block = Block(
            reference=exchange.new_id("B"),
            id=id,
            dealer=dealer,
            terms=terms,
            applied_at=now,
            market=books.marks(exchange.depths()).mid(terms.symbol),
            deadline=last_close(exchange.venues, contract, day, now) if day else now,
        )
        self._report(block)
        if found:  # a suspension that ends during the review must not let it through
            self._disapprove(block, list(self._review(block)))
        self.on_time(now)
        return []

    def _review(self, block: Block) -> Iterator[Violation]:
        books, terms = self.exchange.books, block.terms
        yield from check_block(books, terms, self._service, block.applied_at)
        contract = books.venues.contract(terms.symbol)
        if text := unfair(contract, terms.price, block.market, self._service.tolerance):
            rule = citation(books, terms.symbol, "block-price")
            yield Violation(Code.PRICE_BAND, "price", rule, text)
        for side in Side:
            ledger = books.ledgers.get(terms.party(side).account)
            if not (ledger and describes(terms.party(side), ledger.account)):
                # The same words whether the account exists or not.
                text = Message(
                    "The details given for {account} do not match the exchange's records. "
                    "Check the member, the account number, and house or customer.",
                    account=terms.party(side).account,
                )
                rule = citation(books, terms.symbol, "block-application")
                yield Violation(Code.ACCOUNT, FIELDS[side], rule, text)

    def _disapprove(self, block: Block, violations: list[Violation]) -> None:
        status = BlockStatus.DISAPPROVED
        self._report(replace(block, status=status, deadline=None, violations=tuple(violations)))

    def _approve(self, block: Block) -> None:
        exchange, terms, now = self.exchange, block.terms, self.exchange.now
        fills = [
            exchange.trade(
                terms.party(side).account,
                terms.symbol,
                side,
                terms.quantity,
                terms.price,
                origin=Origin.BLOCK,
                effect=terms.party(side).effect,
            )
            for side in Side
        ]
        approved = replace(
            block,
            status=BlockStatus.APPROVED,
            approved_at=now,
            deadline=now + TO_OBJECT if terms.counterparty else None,
            day=fills[0].day,
            fills=tuple(fill.id for fill in fills),
        )
        self._report(approved)
        published = api.BlockPublished(
            at=now,
            reference=block.reference,
            symbol=terms.symbol,
            price=terms.price,
            quantity=terms.quantity,
            day=fills[0].day,
        )
        exchange.emit(published)

    def _answer(self, command: api.AnswerBlock, user: User) -> Iterator[Violation]:
        block = self._blocks.get(command.reference)
        if not (block and block.approved_at and self._is_counterparty(block, user)):
            text = Message("No such block is waiting for your answer.")
            yield Violation(Code.STATE, "reference", PRACTICE, text)
        elif block.status is BlockStatus.APPROVED:
            self._conclude(block, user.name, command.objection)
        elif bool(command.objection) != (block.status is BlockStatus.REVERSED):
            if block.answered_by:
                text = Message("{user} has answered already.", user=block.answered_by)
            else:
                text = Message("The time to object has passed, and the block stands.")
            rule = citation(self.exchange.books, block.terms.symbol, "block-objection")
            yield Violation(Code.STATE, "reference", rule, text)

    def _is_counterparty(self, block: Block, user: User) -> bool:
        others = (side for side in Side if side not in _own_sides(block.terms))
        return any(self.exchange.ledger(block.terms.party(side).account, user) for side in others)

    def _conclude(self, block: Block, by: str, objection: str) -> None:
        exchange, now = self.exchange, self.exchange.now
        if objection:
            agenda = exchange.venues[block.terms.symbol].agenda(now - INSTANT)
            day = next(a.day for a in agenda if a.milestone is Milestone.SETTLEMENT)
            for id in block.fills:
                account = exchange.books.fills[id].account
                exchange.emit(TradeReversed(at=now, account=account, fill_id=id, day=day))
            exchange.emit(api.BlockRetracted(at=now, reference=block.reference))
        status = BlockStatus.REVERSED if objection else BlockStatus.CONFIRMED
        answered = replace(block, status=status, deadline=None, objection=objection)
        self._report(replace(answered, answered_at=now, answered_by=by))

    def _report(self, block: Block) -> None:
        """Tells each account of its own side. Only an applicant hears another member's back."""
        terms, fills = block.terms, self.exchange.books.fills
        for side in Side:
            party, other = terms.party(side), terms.party(side.opposite)
            applied = party.member == terms.applicant
            if not (applied or block.approved_at):
                continue
            if other.member == terms.applicant:
                other = Party(member=other.member)
            buyer, seller = (party, other) if side is Side.BUY else (other, party)
            seen = replace(
                block,
                id=block.id if applied else "",
                dealer=block.dealer if applied else "",
                terms=replace(terms, buyer=buyer, seller=seller),
                fills=tuple(id for id in block.fills if fills[id].side is side),
            )
            at = self.exchange.now
            self.exchange.emit(api.BlockReported(at=at, account=party.account, block=seen))

    def _steer(self, command: api.SteerBlocks, user: User) -> None:
        service = replace(self._service, **command.model_dump(exclude_none=True))
        if service != self._service:
            self.exchange.emit(api.BlockServiceSet(at=self.exchange.now, service=service))
            self.on_time(self.exchange.now)

    def _invite(self, command: api.InviteBlock, user: User) -> Sequence[Violation]:
        if (ledger := self.exchange.ledger(command.account, user)) is None:
            return [not_your_account()]
        key = f"invited {_key(ledger, command.id)}"
        return self.exchange.once(key, lambda: self._apply_as_another(command, ledger))

    def _apply_as_another(self, command: api.InviteBlock, ledger: Ledger) -> list[Violation]:
        exchange, books = self.exchange, self.exchange.books
        if (contract := exchange.venues.find(command.symbol)) is None:
            return [unlisted(command.symbol)]
        known = (m.account for m in self._members if m.id != ledger.account.member)
        partner = next(filter(None, map(books.ledgers.get, known)), None)
        market = books.marks(exchange.depths()).mid(contract.symbol)
        if partner is None or market is None:
            text = Message("This needs a second member, and a price for the product.")
            return [Violation(Code.STATE, "symbol", PRACTICE, text)]
        us, them = (
            Party(member=account.member, account=account.id, capacity=Capacity.of(account))
            for account in (ledger.account, partner.account)
        )
        terms = BlockTerms(
            symbol=contract.symbol,
            price=contract.round_down(market),
            quantity=contract.block_minimum or 1,
            buyer=us if command.side is Side.BUY else them,
            seller=them if command.side is Side.BUY else us,
            applicant=them.member,
            consent=True,
        )
        found = list(check_block(books, terms, self._service, exchange.now))
        return found or self._take("", terms, OPERATOR.name)


def _own_sides(terms: BlockTerms) -> list[Side]:
    return terms.sides_of(terms.applicant)


def _key(ledger: Ledger, id: str) -> str:
    """Ids are kept apart by member, and across the wall between market making and brokerage."""
    return f"block {ledger.account.member} {ledger.account.makes_markets} {id}"
