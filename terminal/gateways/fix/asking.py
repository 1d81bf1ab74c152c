"""Requests that have gone to the counterparty, until their answers come."""

import re
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field

from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.gateway import CONNECTION, LinkError
from terminal.gateways.fix.fields import Draft, Fields
from terminal.gateways.fix.line import Line
from terminal.gateways.fix.store import Store
from terminal.gateways.fix.tags import Tag, Type

COUNTERPARTY = "FIX counterparty"
_PLAIN_NAME = re.compile("[A-Za-z0-9.-]{1,20}")
_MOST_OPEN = 10_000

Violations = tuple[Violation, ...]
Answer = Violations | Future[Violations]  # at once, or when the counterparty gives it


@dataclass(eq=False, slots=True)
class Question:
    type: Type | None
    name: str  # its ClOrdID, TradeReportID or MDReqID
    subject: str  # an order's id, or a symbol
    refused: Callable[[Fields], None]  # given a Reject or a BusinessMessageReject
    number: int = 0
    answer: Future[Violations] = field(default_factory=Future)


class Asking:
    def __init__(self, store: Store, line: Line) -> None:
        self._store, self.line = store, line
        self._open: dict[int, Question] = {}  # by sequence number
        self._by_subject: dict[str, list[Question]] = {}

    def name_for(self, id: str = "") -> str:
        """The desk's own id where any counterparty would take it, so both can speak of one name."""
        memory = self._store.memory
        if _PLAIN_NAME.fullmatch(id) and id not in memory.names and id not in memory.blocks:
            return id
        return f"K{self._store.id[:8]}-{len(memory.names) + len(memory.blocks) + 1}"

    def require_line(self) -> None:
        if not self.line.is_up:
            raise self.line.failure

    def ask(
        self, draft: Draft, name: str, subject: str, refused: Callable[[Fields], None]
    ) -> Future[Violations]:
        """Whatever has been emitted is on disk before the message goes."""
        self._store.commit()
        question = Question(draft.type, name, subject, refused, self.line.send(draft))
        question.answer.set_running_or_notify_cancel()  # the asker may give up, but not cancel
        self._open[question.number] = question
        self._by_subject.setdefault(subject, []).append(question)
        if len(self._open) > _MOST_OPEN:
            self._close(next(iter(self._open.values()))).set_exception(self.line.failure)
        return question.answer

    def about(self, subject: str) -> list[Question]:
        return list(self._by_subject.get(subject, ()))

    def answer(self, question: Question, violations: Iterable[Violation] = ()) -> None:
        self._store.commit()
        self._close(question).set_result(tuple(violations))

    def leave_open(self, question: Question, why: LinkError) -> None:
        self._close(question).set_exception(why)

    def take_reject(self, reject: Fields) -> bool:
        """Whether it was about an open question."""
        number, name = reject[Tag.RefSeqNum], reject[Tag.BusinessRejectRefID]
        question = None
        with suppress(ValueError):
            question = self._open.get(int(number))
        if question is None and name:
            named = (q for q in self._open.values() if q.name == name)
            question = next((q for q in named if q.type == reject[Tag.RefMsgType]), None)
        if question:
            question.refused(reject)
            if not question.answer.done():
                self.answer(question, [refusal(reject)])
        return question is not None

    def give_up(self) -> None:
        for question in list(self._open.values()):
            self.leave_open(question, self.line.failure)

    def _close(self, question: Question) -> Future[Violations]:
        del self._open[question.number]
        self._by_subject[question.subject].remove(question)
        if not self._by_subject[question.subject]:
            del self._by_subject[question.subject]
        return question.answer


def reason(message: Fields) -> Message:
    """The counterparty's words, with the codes that it gave."""
    coded = (
        Tag.RefTagID,
        Tag.SessionRejectReason,
        Tag.BusinessRejectReason,
        Tag.OrdRejReason,
        Tag.CxlRejReason,
        Tag.MDReqRejReason,
        Tag.TradeReportRejectReason,
    )
    codes = ", ".join(f"{tag.name} {message.quote(tag)}" for tag in coded if tag in message)
    text = message.quote() or Message("no reason was given")
    return (
        Message("{text} ({codes})", text=text, codes=codes)
        if codes
        else Message("{text}", text=text)
    )


def refusal(message: Fields, code: Code = Code.STATE, field: str = "request") -> Violation:
    text = Message("The counterparty refused it: {why}", why=reason(message))
    return Violation(code, field, COUNTERPARTY, text)


def objection(code: Code, field: str, text: Message) -> Violations:
    return (Violation(code, field, CONNECTION, text),)


def not_an_account(account: str) -> Violations:
    text = Message("“{name}” is not one of the profile's accounts.", name=account[:128])
    return objection(Code.ACCOUNT, "account", text)
