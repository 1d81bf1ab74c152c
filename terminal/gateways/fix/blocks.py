"""Block trades, as FIX 4.4's trade capture reports."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from terminal.api import blocks as api
from terminal.api.block_rules import check_block
from terminal.api.blocks import Block, BlockStatus
from terminal.api.correction_rules import last_close
from terminal.core.orders import Origin, Side
from terminal.core.text import Message
from terminal.core.violations import Code
from terminal.files.fix_profile import Blocks as Booking
from terminal.gateways.fix.asking import Asking, Violations, not_an_account, objection, refusal
from terminal.gateways.fix.closes import Closes
from terminal.gateways.fix.dialect import Dialect
from terminal.gateways.fix.fields import Fields, UnusableError
from terminal.gateways.fix.store import Store
from terminal.gateways.fix.tags import Tag
from terminal.gateways.fix.trades import Trades, key_of

_REJECTED, _BLOCK_TRADE = "1", "1"  # TrdRptStatus, TrdType
_CANCEL, _REPLACE, _REVERSE = "1", "2", "4"  # TradeReportTransType
_SUBMIT, _ACCEPT, _DECLINE, _CANCELS = "0", "2", "3", ("6", "7")  # TradeReportType


class Blocks:
    def __init__(
        self, store: Store, dialect: Dialect, asking: Asking, closes: Closes, trades: Trades
    ) -> None:
        self._store, self._dialect, self._asking = store, dialect, asking
        self._closes, self._trades = closes, trades
        self._barred: set[str] = set()

    def apply(self, command: api.ApplyForBlock) -> Violations:
        """It is pending from the moment that it goes."""
        store, terms, now = self._store, command.terms, self._store.now
        if command.id in self._barred or self._is_known(command.id):
            return self._fate(command.id)
        own = [terms.party(side).account for side in terms.sides_of(terms.applicant)]
        for account in own or [""]:
            if account not in self._dialect.profile.accounts:
                return not_an_account(account)
        if found := tuple(check_block(store.books, terms, api.BlockService(), now)):
            return found
        self._asking.require_line()
        name, day = self._asking.name_for(command.id), self._closes.trading_day(terms.symbol, now)
        try:
            draft = self._dialect.block(name, terms, day, now)
        except UnusableError as error:
            return objection(Code.STATE, "request", error.why)
        block = Block(
            reference=name,
            id=command.id,
            dealer=self._dialect.profile.user.name,
            terms=terms,
            applied_at=now,
            market=None,
            deadline=last_close(store.venues, store.venues.contract(terms.symbol), day, now),
        )
        self._report(block)
        self._asking.ask(draft, name, f"block {name}", partial(self._disapprove, name))
        return ()

    def query(self, command: api.QueryBlock) -> Violations:
        self._barred.add(command.id)
        return self._fate(command.id)

    def acknowledgement(self, ack: Fields) -> None:
        if block := self._ours(ack):
            if ack[Tag.TrdRptStatus] == _REJECTED or ack[Tag.ExecType] == "8":
                self._disapprove(block.reference, ack)
            elif self._dialect.profile.blocks is Booking.ACK:
                self._approve(block, ack)

    def report(self, report: Fields) -> None:
        """The answer to an application, or a trade that was made some other way."""
        block, kind = self._ours(report), report[Tag.TradeReportType] or _SUBMIT
        change = report[Tag.TradeReportTransType]
        if change in (_CANCEL, _REVERSE) or kind in _CANCELS:
            self._undo(block, report, corrected=False)
        elif change == _REPLACE and (block is None or block.fills):
            self._undo(block, report, corrected=True)
        elif block and kind == _DECLINE:
            self._disapprove(block.reference, report)
        elif block and kind in (_SUBMIT, _ACCEPT):
            self._approve(block, report)
        elif kind in (_SUBMIT, _ACCEPT):
            self._book_others(report)

    def _is_known(self, id: str) -> bool:
        return any(block.id == id for block in self._store.memory.blocks.values())

    def _fate(self, id: str) -> Violations:
        text = Message("The application never reached the exchange. Make a new one.")
        return () if self._is_known(id) else objection(Code.STATE, "id", text)

    def _ours(self, message: Fields) -> Block | None:
        blocks = self._store.memory.blocks
        block = blocks.get(message[Tag.TradeReportRefID]) or blocks.get(message[Tag.TradeReportID])
        for question in self._asking.about(f"block {block.reference}") if block else ():
            self._asking.answer(question)
        return block

    def _approve(self, block: Block, answer: Fields) -> None:
        if block.fills:
            return
        terms, trades, fills = block.terms, self._trades, []
        id, at = answer[Tag.ExecID] or block.reference, trades.time_of(answer)
        for side in terms.sides_of(terms.applicant):
            party = terms.party(side)
            if Tag.LastPx in answer and Tag.LastQty in answer:
                fill = trades.read(answer, id, party.account, terms.symbol, side)
            else:
                fill = trades.fill(
                    id, party.account, terms.symbol, side, terms.quantity, terms.price, at
                )
            fill = replace(fill, origin=Origin.BLOCK, effect=party.effect)
            fills.append(trades.book_once(answer, key_of(party.account, side, id), fill))
            for name in {block.reference, answer[Tag.TradeReportID]}:
                trades.alias(_report_key(party.account, side, name), fills[-1])
        approved = replace(block, status=BlockStatus.APPROVED, deadline=None, violations=())
        self._report(replace(approved, approved_at=at, day=fill.day, fills=tuple(fills)))

    def _disapprove(self, name: str, answer: Fields) -> None:
        block = self._store.memory.blocks[name]
        if block.status is BlockStatus.PENDING:
            status, why = BlockStatus.DISAPPROVED, (refusal(answer),)
            self._report(replace(block, status=status, deadline=None, violations=why))

    def _book_others(self, report: Fields) -> None:
        trades, symbol = self._trades, self._dialect.symbol_in(report)
        name = report.need(Tag.TradeReportID)
        id = report[Tag.ExecID] or name
        origin = Origin.BLOCK if report[Tag.TrdType] == _BLOCK_TRADE else Origin.BOOK
        for account, side, entry in self._own_sides(report):
            fill = trades.read(report, id, account, symbol, side)
            fill = replace(fill, origin=origin, effect=self._dialect.effect_in(entry))
            booked = trades.book_once(report, key_of(account, side, id), fill)
            trades.alias(_report_key(account, side, name), booked)

    def _undo(self, block: Block | None, report: Fields, *, corrected: bool) -> None:
        if block and not block.fills:
            self._disapprove(block.reference, report)
            return
        name = report.need(Tag.TradeReportID)
        earlier = block.reference if block else report[Tag.TradeReportRefID] or name
        booked = [self._store.books.fills[id] for id in block.fills] if block else []
        sides = [(x.account, x.side) for x in booked] or [x[:2] for x in self._own_sides(report)]
        for account, side in sides:
            key, at = _report_key(account, side, name), self._trades.time_of(report)
            if name == earlier or key not in self._store.memory.executions:
                correction = report if corrected else None
                self._trades.undo(_report_key(account, side, earlier), key, correction, at)
        if block and not corrected and block.status is not BlockStatus.REVERSED:
            status, now = BlockStatus.REVERSED, self._store.now
            self._report(replace(block, status=status, answered_at=now, objection=report.quote()))

    def _own_sides(self, report: Fields) -> list[tuple[str, Side, Fields]]:
        """A side is ours by its account. One that names none is ours only if it stands alone."""
        entries, found = report.group(Tag.NoSides, Tag.Side), []
        for entry in entries:
            named = entry[Tag.Account] in self._named_accounts()
            with suppress(UnusableError):
                if named or len(entries) == 1:
                    found.append(
                        (self._dialect.account_in(entry), self._dialect.side_in(entry), entry)
                    )
        if not found:
            raise UnusableError(Message("Neither side is one of the profile's accounts."))
        return found

    def _named_accounts(self) -> set[str | None]:
        return {holder.tags.get(Tag.Account) for holder in self._dialect.profile.accounts.values()}

    def _report(self, block: Block) -> None:
        terms = block.terms
        accounts = (terms.party(side).account for side in terms.sides_of(terms.applicant))
        for account in dict.fromkeys(accounts):
            self._store.emit(api.BlockReported(at=self._store.now, account=account, block=block))


def _report_key(account: str, side: Side, name: str) -> str:
    return f"report {key_of(account, side, name)}"
