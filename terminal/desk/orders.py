"""What a dealer does with orders: submit, amend, cancel and close."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from terminal.api.commands import ReduceOrder
from terminal.core.accounts import Closing, Right
from terminal.core.market import Phase
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side, Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk import entries
from terminal.desk.courier import Courier
from terminal.desk.gate import DESK, NO_CONSENT, Consent, Gate, Timing, Verdict
from terminal.desk.instructions import Instruction
from terminal.desk.links import Links
from terminal.desk.recorder import Recorder

__all__ = ["NO_CONSENT", "Consent", "Orders"]


class Orders:
    """Each method takes effect in the state at once. The exchange hears of it in the background."""

    def __init__(
        self,
        recorder: Recorder,
        link: Links,
        gate: Gate,
        courier: Courier,
        new_id: Callable[[], str],
    ) -> None:
        self._recorder, self._link, self._gate, self._courier = recorder, link, gate, courier
        self._state, self._clock, self._new_id = recorder.state, recorder.clock, new_id

    def check(
        self, request: OrderRequest, *, after: str | None = None, hold: bool = False
    ) -> Verdict:
        """What `submit` would say, for checking as one types."""
        timing = Timing.ON_RELEASE if after else Timing.NEXT_OPEN if hold else Timing.NOW
        verdict = self._gate.check(self._normal(request), timing)
        parent, more = self._state.instructions.get(after or ""), []
        if after and not (parent and (parent.status.is_live or parent.filled)):
            text = Message("The order that this one follows is not live. Enter that one first.")
            more.append(Violation(Code.STATE, "after", DESK, text))
        if request.type is OrderType.BLOCK:
            text = Message("A block trade is applied for, not ordered. Use the block form.")
            more.append(Violation(Code.ORDER_TYPE, "type", DESK, text))
        return replace(verdict, violations=(*verdict.violations, *more)) if more else verdict

    def submit(
        self,
        request: OrderRequest,
        *,
        after: str | None = None,
        hold: bool = False,
        consent: Consent = NO_CONSENT,
        id: str | None = None,
    ) -> Instruction:
        """Sends an order, holds it, or refuses it: its status says which.

        With `after`, that order's fills release it lot for lot. With `hold`, it waits for the next
        pre-open if the market is closed. An `id` that has been used returns the earlier order.
        """
        if id in self._state.instructions:
            return self._state.instructions[id]
        verdict = self.check(request, after=after, hold=hold)
        return self._enter(id, request, verdict, consent, after=after, hold=hold)

    def submit_if_clear(self, request: OrderRequest, id: str | None = None) -> Instruction | None:
        """Sends an order that draws not even a warning. Of any other it records nothing."""
        if id in self._state.instructions:
            return self._state.instructions[id]
        verdict = self.check(request)
        return None if verdict.standing(NO_CONSENT) else self._enter(id, request, verdict)

    def _enter(
        self,
        id: str | None,
        request: OrderRequest,
        verdict: Verdict,
        consent: Consent = NO_CONSENT,
        *,
        after: str | None = None,
        hold: bool = False,
    ) -> Instruction:
        id, request = id or self._new_id(), self._normal(request)
        violations = verdict.standing(consent)
        opens = self._next_session(request) if hold and not (violations or after) else None
        self._recorder.record(
            entries.Instructed(
                at=self._clock.now(),
                by=self._link.user.name,
                id=id,
                request=_storable(request),
                after=after,
                lapses=opens and self._expiry(request, opens),
                violations=violations,
            )
        )
        item = self._state.instructions[id]
        if not violations:
            self._record_consent(item, verdict, consent)
        if not (violations or after or opens):
            self._courier.dispatch(item)
        else:
            self._carry_on(item)
        return item

    def check_amendment(self, id: str, request: OrderRequest) -> Verdict:
        """What `amend` would say about these new terms."""
        item = self._state.instructions[id]
        if why := self._why_not_amend(item, request):
            return Verdict((Violation(*why[:2], DESK, why[2]),))
        if request.quantity == item.filled or self._only_smaller(item, request):
            return Verdict(
                tuple(self._gate.readiness(Right.TRADE, self._link.home(request.account)))
            )
        rest = replace(request, quantity=request.quantity - item.filled)
        timing = Timing.ON_RELEASE if item.unsent else Timing.NOW
        return self._gate.check(rest, timing, replacing=item.working)

    def amend(
        self,
        id: str,
        *,
        price: Decimal | None = None,
        trigger: Decimal | None = None,
        quantity: int | None = None,
        consent: Consent = NO_CONSENT,
    ) -> tuple[Violation, ...]:
        """Changes an order, or says why not. `quantity` is the new total, fills included.

        Fewer lots keep their priority where the exchange allows. Anything else is a cancel, and
        once that is confirmed a new order for what has not filled.
        """
        item, now, user = self._state.instructions[id], self._clock.now(), self._link.user.name
        request = replace(
            item.request,
            price=item.request.price if price is None else price,
            trigger=item.request.trigger if trigger is None else trigger,
            quantity=item.request.quantity if quantity is None else quantity,
        )
        verdict = self.check_amendment(id, request)
        if violations := verdict.standing(consent):
            self._recorder.record(entries.Declined(at=now, by=user, id=id, violations=violations))
        elif request != item.request:
            self._recorder.record(
                self._plan(item, entries.Amended(at=now, by=user, id=id, request=request))
            )
            self._record_consent(item, verdict, consent)
        self._carry_on(item)
        return violations

    def cancel(self, id: str) -> None:
        """Always passes. If the exchange cannot be reached, it goes as soon as it can."""
        item = self._state.instructions[id]
        if item.status.is_live and not item.withdrawn:
            now, user = self._clock.now(), self._link.user.name
            self._recorder.record(entries.Withdrawn(at=now, by=user, id=id))
            self._carry_on(item)

    def cancel_all(
        self,
        *,
        account: str | None = None,
        symbol: str | None = None,
        side: Side | None = None,
    ) -> list[Instruction]:
        """Cancels every live order that fits, and returns them."""
        chosen = [
            item
            for item in self._state.live.values()
            if account in (None, item.request.account)
            and symbol in (None, item.request.symbol)
            and side in (None, item.request.side)
        ]
        for item in reversed(chosen):  # If-Done orders before those that would release them
            self.cancel(item.id)
        return chosen

    def closing_orders(
        self, account: str, symbol: str | None = None, lot: str | None = None
    ) -> list[OrderRequest]:
        """The orders that would close an account, one of its positions, or one lot, at the market.

        Lots that a market or closing order is already out for are left alone.
        """
        ledger, requests = self._state.books.ledgers[account], []
        for position in ledger.positions.values():
            for held in Side:
                lots = [x for x in position.lots if x.side is held and lot in (None, x.id)]
                if symbol in (None, position.symbol) and lots:
                    free = position.held(held) - self._closing(account, position.symbol, held)
                    quantity = min(free, sum(x.quantity for x in lots))
                    if quantity > 0:
                        requests.append(
                            self.at_market(account, position.symbol, held.opposite, quantity)
                        )
        return [replace(request, effect=Effect.CLOSE, lot=lot) for request in requests]

    def at_market(self, account: str, symbol: str, side: Side, quantity: int) -> OrderRequest:
        """An IC market order or, where there are none, an IC limit at the deepest price shown."""
        request = OrderRequest(
            account=account, symbol=symbol, side=side, quantity=quantity, duration=Duration.IC
        )
        venues = self._state.venues
        market = venues.market(venues.contract(symbol), self._clock.now())
        depth = self._gate.prices.depths.get(symbol)
        levels = (depth.asks if side is Side.BUY else depth.bids) if depth else ()
        if OrderType.MARKET in self._link.offer(market) or not levels:
            return replace(request, type=OrderType.MARKET)
        return replace(request, price=levels[-1][0])

    def _next_session(self, request: OrderRequest) -> datetime | None:
        """When its market next takes orders, if it takes none now."""
        venues = self._state.venues
        session = venues.session(venues.contract(request.symbol), self._clock.now())
        return session.until if session.phase is Phase.CLOSED else None

    def _expiry(self, request: OrderRequest, entered: datetime) -> datetime | None:
        venues = self._state.venues
        market = venues.market(venues.contract(request.symbol), entered)
        return venues[request.symbol].expiry(request, market)

    def _closing(self, account: str, symbol: str, held: Side) -> int:
        return sum(
            order.remaining
            for order in self._state.books.live_orders(account)
            if (order.request.symbol, order.request.side) == (symbol, held.opposite)
            and (order.request.is_immediate or order.request.type is OrderType.LOSS_CUT)
        )

    def _normal(self, request: OrderRequest) -> OrderRequest:
        """A loss-cut order closes, whatever it says."""
        ledger = self._state.books.ledgers.get(request.account)
        designated = ledger is not None and ledger.account.closing is Closing.DESIGNATED
        if designated and request.type is OrderType.LOSS_CUT:
            return replace(request, effect=Effect.CLOSE)
        return request

    def _record_consent(self, item: Instruction, verdict: Verdict, consent: Consent) -> None:
        if waived := verdict.violations + verdict.warnings:
            who = consent.supervisor if verdict.violations else None
            self._recorder.record(
                entries.Waived(
                    at=self._clock.now(),
                    by=(who or self._link.user).name,
                    id=item.id,
                    violations=waived,
                    override=who is not None,
                )
            )

    def _carry_on(self, item: Instruction) -> None:
        self._courier.attend(item)
        self._recorder.spawn(self._recorder.flush_if_due())

    def _why_not_amend(
        self, item: Instruction, request: OrderRequest
    ) -> tuple[Code, str, Message] | None:
        if not item.status.is_live or item.withdrawn:
            return Code.STATE, "id", Message("The order is no longer live. Enter a new one.")
        if item.amendment or item.status in (Status.SENDING, Status.UNKNOWN):
            text = Message("The exchange has not answered the last request yet. Wait, or cancel.")
            return Code.STATE, "id", text
        if request.quantity < max(1, item.filled):
            text = Message(
                "Enter at least {least} lots in all, or cancel.", least=max(1, item.filled)
            )
            return Code.QUANTITY, "quantity", text
        return None

    def _only_smaller(self, item: Instruction, request: OrderRequest) -> bool:
        """Whether the amendment can be made with no new order."""
        if request.quantity >= item.request.quantity:
            return request == item.request
        if replace(request, quantity=item.request.quantity) != item.request:
            return False
        live = item.live_orders(self._state.books.orders)
        excess = item.spent(self._state.books.orders) - request.quantity
        return excess <= 0 or (
            len(live) == 1
            and excess < live[0].remaining
            and self._state.venues[request.symbol].can_reduce(live[0])
            and self._link.home(request.account).offers(ReduceOrder)
        )

    def _plan(self, item: Instruction, entry: entries.Amended) -> entries.Amended:
        orders = self._state.books.orders
        live = item.live_orders(orders)
        if not self._only_smaller(item, entry.request):
            return replace(entry, recall=tuple(order.id for order in live))
        if (excess := item.spent(orders) - entry.request.quantity) > 0:
            return replace(entry, reduce=(live[0].id, live[0].request.quantity - excess))
        return entry


def _storable(request: OrderRequest) -> OrderRequest:
    """A refused order is journaled too, and a price such as NaN could not be read back."""
    given = {"price": request.price, "trigger": request.trigger}
    unreadable: dict[str, Any] = {k: None for k, p in given.items() if p and not p.is_finite()}
    return replace(request, **unreadable) if unreadable else request
