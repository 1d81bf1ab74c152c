"""How every panel sends and amends: warnings are confirmed, and firm limits can be overridden.

Both functions act in the call itself when there is nothing to ask. Await what they return, or
hand it to `bench.spawn`.
"""

from collections.abc import Callable, Coroutine
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from terminal.core.orders import OrderRequest, Status
from terminal.core.text import Message, tr
from terminal.desk.desk import Desk
from terminal.desk.gate import Timing, Verdict
from terminal.desk.instructions import Instruction
from terminal.desk.narration import describe
from terminal.desk.orders import NO_CONSENT, Consent
from terminal.ui.kit import Workbench

T = TypeVar("T")


def check_follower(desk: Desk, follow: OrderRequest) -> Verdict:
    """For an If-Done order whose first order has not been entered yet."""
    return desk.gate.check(follow, Timing.ON_RELEASE)


def joined(*verdicts: Verdict) -> Verdict:
    return Verdict(
        tuple(dict.fromkeys(v for verdict in verdicts for v in verdict.violations)),
        tuple(dict.fromkeys(v for verdict in verdicts for v in verdict.warnings)),
    )


def is_stopped(verdict: Verdict) -> bool:
    """Whether nobody's consent could let it through."""
    return bool(verdict.violations) and not verdict.overridable


def send(
    bench: Workbench,
    request: OrderRequest,
    *,
    after: str | None = None,
    hold: bool = False,
    id: str | None = None,
    follow: OrderRequest | None = None,
) -> Coroutine[Any, Any, Instruction | None]:
    """Gives the order, which may have been refused, or None if nothing was entered.

    `follow` is an If-Done order for this one's fills. Neither goes unless both may.
    """
    desk, orders = bench.desk, bench.desk.orders
    if not (after or hold or follow) and (sent := orders.submit_if_clear(request, id)):
        return _done(sent)

    def check() -> Verdict:
        if id in desk.state.instructions:
            return Verdict()
        first = orders.check(request, after=after, hold=hold)
        return joined(first, check_follower(desk, follow)) if follow else first

    def submit(verdict: Verdict, consent: Consent) -> Instruction | None:
        if id in desk.state.instructions:
            return desk.state.instructions[id]
        if follow and is_stopped(verdict):
            bench.refused(verdict.violations)
            return None
        item = orders.submit(request, after=after, hold=hold, consent=consent, id=id)
        if follow and item.status is not Status.REFUSED:
            orders.submit(follow, after=item.id, consent=consent)
        return item

    return with_consent(bench, describe(request), check, submit)


def amend(
    bench: Workbench,
    id: str,
    *,
    price: Decimal | None = None,
    trigger: Decimal | None = None,
    quantity: int | None = None,
) -> Coroutine[Any, Any, Instruction | None]:
    """Gives the order if the amendment was taken. `quantity` is the new total, fills included."""
    desk = bench.desk
    old = desk.state.instructions[id].request
    request = replace(
        old,
        price=old.price if price is None else price,
        trigger=old.trigger if trigger is None else trigger,
        quantity=old.quantity if quantity is None else quantity,
    )

    def submit(verdict: Verdict, consent: Consent) -> Instruction | None:
        refusal = desk.orders.amend(
            id, price=price, trigger=trigger, quantity=quantity, consent=consent
        )
        return None if refusal else desk.state.instructions[id]

    return with_consent(
        bench, describe(request), lambda: desk.orders.check_amendment(id, request), submit
    )


def with_consent(
    bench: Workbench,
    order: Message,
    check: Callable[[], Verdict],
    act: Callable[[Verdict, Consent], T],
) -> Coroutine[Any, Any, T | None]:
    """Acts at once if there is nothing to ask, or else once it is agreed to."""

    async def ask_first(verdict: Verdict) -> T | None:
        # The market moves while a question is open, and consent covers only what was shown.
        while consent := await _ask(bench, order, verdict):
            shown, verdict = _kinds(verdict), check()
            if is_stopped(verdict):
                return act(verdict, NO_CONSENT)
            if _kinds(verdict) <= shown:
                return act(verdict, consent)
        return None

    verdict = check()
    if is_stopped(verdict) or not _kinds(verdict):
        return _done(act(verdict, NO_CONSENT))
    return ask_first(verdict)


async def _done(outcome: T) -> T:
    return outcome


def _kinds(verdict: Verdict) -> set[tuple[bool, str]]:
    blocks = {(True, v.message.template) for v in verdict.violations}
    return blocks | {(False, v.message.template) for v in verdict.warnings}


async def _ask(bench: Workbench, order: Message, verdict: Verdict) -> Consent | None:
    """The default is not to send, so that an Enter too many does no harm."""
    lines = [str(order), *(f"✕ {v}" for v in verdict.violations)]
    text = "\n\n".join([*lines, *(f"⚠ {v}" for v in verdict.warnings)])
    if not verdict.violations:
        choices = [tr("Send anyway"), tr("Do not send")]
        agreed = await bench.ask(tr("Confirm this order"), text, choices, default=1) == 0
        return Consent(warnings=True) if agreed else None
    choices = [tr("Override once"), tr("Do not send")]
    if await bench.ask(tr("A firm limit stops this order"), text, choices, default=1) != 0:
        return None
    supervisor = await bench.supervisor()
    return Consent(warnings=True, supervisor=supervisor) if supervisor else None
