"""Carries to the exchange whatever the state says is still to do, until it is done.

Nothing here remembers anything that matters: after a restart, the same state asks for the same
errands. Only an order is never sent twice. If its answer is lost, the courier asks instead, and
the asking bars that id for good. Only then does a held order go anew, under the next id.
"""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from datetime import datetime

from terminal.api.commands import CancelOrder, PlaceOrder, QueryOrder, ReduceOrder
from terminal.core.events import OrderRejected
from terminal.core.market import Phase
from terminal.core.orders import Order, OrderRequest, OrderType, Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk import entries
from terminal.desk.firm_rules import PACE
from terminal.desk.gate import DESK, FIRM_LIMITS, Gate
from terminal.desk.gateway import LinkError
from terminal.desk.instructions import Instruction
from terminal.desk.links import Links
from terminal.desk.recorder import Recorder

_PAUSE = 0.5  # seconds before an errand that settled nothing is run again

Errand = Callable[[Instruction, Order], Awaitable[None]]


class Courier:
    def __init__(self, recorder: Recorder, link: Links, gate: Gate) -> None:
        self._recorder, self._link, self._gate = recorder, link, gate
        self._state, self._clock = recorder.state, recorder.clock
        self._running: set[str] = set()  # the orders that an errand is out for
        self._paused: dict[str, float] = {}  # until this time of the event loop
        self._deferred: dict[str, datetime] = {}  # until the exchange takes cancels again

    def hurry(self) -> None:
        self._paused.clear()

    def tend(self) -> None:
        for item in list(self._state.unsettled.values()):
            with self._recorder.guarded():
                self.attend(item)
        live = self._state.books.live
        self._paused = {key: until for key, until in self._paused.items() if key in live}
        self._deferred = {key: until for key, until in self._deferred.items() if key in live}

    def attend(self, item: Instruction) -> None:
        now = self._clock.now()
        end = item.request.until if item.ours and (item.renews or item.unsent) else None
        end = item.lapses if item.owed and item.lapses else end
        if end and end <= now and not (item.withdrawn or item.cancel_declined):
            self._recorder.record(entries.Withdrawn(at=now, id=item.id, outcome=Status.EXPIRED))
        is_up = self._link.home(item.request.account).is_up
        for order in item.live_orders(self._state.books.orders):
            if item.withdrawn or order.id in item.recalling:
                self._run(self._cancel, item, order)
            elif item.reducing and item.reducing[0] == order.id:
                self._run(self._reduce, item, order)
            elif order.status is Status.UNKNOWN and is_up:
                self._run(self._ask, item, order)
        if item.owed and is_up:
            self._release(item)

    def dispatch(self, item: Instruction, *, held: bool = False) -> None:
        """Sends what is owed of an order that has just passed the gate."""
        now, request = self._clock.now(), self._owed(item)
        request = self._state.venues[request.symbol].as_entered(request)
        order_id = item.next_order_id()
        self._recorder.record(
            entries.Dispatched(
                at=now,
                by=self._link.user.name,
                id=item.id,
                order_id=order_id,
                request=request,
                held=held,
            )
        )
        self._gate.firm.count(now, request)
        self._recorder.spawn(self._place(item, self._state.books.orders[order_id]))

    def _owed(self, item: Instruction) -> OrderRequest:
        request = item.request
        return request if item.owed == request.quantity else replace(request, quantity=item.owed)

    def _release(self, item: Instruction) -> None:
        venues, now = self._state.venues, self._clock.now()
        session = venues.session(venues.contract(item.request.symbol), now)
        if session.phase is Phase.CLOSED and session.until is not None:
            return
        found = self._gate.check(self._owed(item)).violations
        found = tuple(
            v for v in found if v.rule != FIRM_LIMITS or v.message.template not in item.excused
        )
        passing = {Code.LINK, Code.ROLE, Code.SESSION} if session.until else {Code.LINK, Code.ROLE}
        if not found:
            self.dispatch(item, held=True)
        elif not any(v.code in passing or v.field == PACE for v in found):
            self._recorder.record(entries.Stopped(at=now, id=item.id, violations=found))

    def _run(self, errand: Errand, item: Instruction, order: Order) -> None:
        if order.id in self._running or self._paused.get(order.id, 0) > _loop_time():
            return
        if order.id in self._deferred and self._deferred[order.id] > self._clock.now():
            return
        self._running.add(order.id)
        self._recorder.spawn(self._attempt(errand, item, order))

    async def _attempt(self, errand: Errand, item: Instruction, order: Order) -> None:
        pause, version = _PAUSE, self._progress(item, order)
        try:
            await errand(item, order)
        except LinkError as error:
            pause = max(pause, error.retry_after)
        finally:
            self._running.discard(order.id)
            if self._progress(item, order) == version:
                self._paused[order.id] = _loop_time() + pause
            else:
                self._paused.pop(order.id, None)

    def _progress(self, item: Instruction, order: Order) -> tuple[object, ...]:
        return self._current(order).status, item.amendment, item.withdrawn

    def _current(self, order: Order) -> Order:
        """Reconciling can put the exchange's copy of an order in its place."""
        return self._state.books.orders.get(order.id, order)

    async def _place(self, item: Instruction, order: Order) -> None:
        try:
            command = PlaceOrder(order_id=order.id, chain=item.id, request=order.request)
            if await self._recorder.flush():
                reply = await self._link.send(command, wanted=lambda: not item.withdrawn)
                if reply.violations:
                    self._reject(order, reply.violations)
            # Another terminal may be sending the same id, so those two are settled by asking.
            elif order.id not in item.resends and order.request.type is not OrderType.LOSS_CUT:
                why = Violation(Code.LINK, "journal", DESK, self._recorder.journal_trouble())
                now = self._clock.now()
                self._recorder.record(
                    entries.Stopped(at=now, id=item.id, order_id=order.id, violations=(why,))
                )
        except LinkError as error:
            self._paused[order.id] = _loop_time() + error.retry_after
        finally:
            if self._current(order).status is Status.SENDING:
                now = self._clock.now()
                self._recorder.record(entries.Unanswered(at=now, id=item.id, order_id=order.id))

    async def _ask(self, item: Instruction, order: Order) -> None:
        reply = await self._link.send(QueryOrder(order_id=order.id, account=order.request.account))
        # With no violations it was accepted. These three are about the asker, not the order.
        codes = {violation.code for violation in reply.violations}
        if codes and not codes & {Code.ACCOUNT, Code.ROLE, Code.LINK}:
            self._reject(order, reply.violations)

    def _reject(self, order: Order, violations: tuple[Violation, ...]) -> None:
        """For an answer that came with no event, as one to an id used before does."""
        if self._current(order).status in (Status.SENDING, Status.UNKNOWN):
            event = OrderRejected(
                at=self._clock.now(),
                account=order.request.account,
                order_id=order.id,
                violations=violations,
            )
            self._recorder.record(event)

    async def _cancel(self, item: Instruction, order: Order) -> None:
        replacing = not item.withdrawn
        if replacing and not await self._recorder.flush():
            return  # an amendment that a restart would forget must not cancel the order
        account = order.request.account
        command = CancelOrder(order_id=order.id, account=account, replacing=replacing)
        violations = (await self._link.send(command)).violations
        status = self._current(order).status
        if not violations or not status.is_live or replacing == item.withdrawn:
            return
        if status is not Status.WORKING and violations[0].code is not Code.SESSION:
            await self._ask(item, order)
        elif replacing or violations[0].code is not Code.SESSION:
            self._decline(item, violations, cancel=not replacing)
        else:
            self._defer(item, order, violations)

    def _defer(self, item: Instruction, order: Order, violations: tuple[Violation, ...]) -> None:
        """The exchange takes no cancel while it is closed, so this one goes when it opens."""
        venues, now = self._state.venues, self._clock.now()
        session = venues.session(venues.contract(order.request.symbol), now)
        if order.id not in self._deferred:
            text = Message("Kawase cancels it as soon as the exchange allows, if it is running.")
            why = (*violations, Violation(Code.SESSION, "id", DESK, text))
            self._recorder.record(entries.Declined(at=now, id=item.id, violations=why, cancel=True))
        closed = session.phase is Phase.CLOSED
        self._deferred[order.id] = session.until if closed and session.until else now

    async def _reduce(self, item: Instruction, order: Order) -> None:
        if not (await self._recorder.flush() and item.reducing):
            return
        account, quantity = order.request.account, item.reducing[1]
        command = ReduceOrder(order_id=order.id, account=account, quantity=quantity)
        if (violations := (await self._link.send(command)).violations) and item.reducing:
            self._decline(item, violations, cancel=False)

    def _decline(self, item: Instruction, violations: tuple[Violation, ...], cancel: bool) -> None:
        self._recorder.record(
            entries.Declined(
                at=self._clock.now(),
                id=item.id,
                violations=violations,
                cancel=cancel,
                by_exchange=True,
            )
        )


def _loop_time() -> float:
    return asyncio.get_running_loop().time()
