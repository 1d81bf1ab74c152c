"""The firm's controls: limits, reduce-only mode, the kill switch and cancel-on-disconnect."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from terminal.api.commands import CancelOnSilence
from terminal.core.accounts import Right, User
from terminal.core.money import MAX_AMOUNT, is_sane
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk import entries
from terminal.desk.gate import CONTROLS
from terminal.desk.gateway import LinkError
from terminal.desk.instructions import Instruction
from terminal.desk.limits import Limit, Mode
from terminal.desk.link import Link
from terminal.desk.links import Links
from terminal.desk.orders import Orders
from terminal.desk.recorder import Recorder

SILENCE_SECONDS = 10  # with cancel-on-disconnect, how long the exchange waits for this terminal
_STRICTNESS = list(Mode)


class Controls:
    """`by` is a supervisor who has signed in beside the dealer. It defaults to the user."""

    def __init__(self, recorder: Recorder, link: Links, orders: Orders) -> None:
        self._recorder, self._link, self._orders = recorder, link, orders
        self._state, self._clock = recorder.state, recorder.clock
        self._next_sign_of_life = 0.0
        self._armed: set[Link] = set()

    @property
    def mode(self) -> Mode:
        return self._state.image.mode

    def set_mode(self, mode: Mode, by: User | None = None) -> tuple[Violation, ...]:
        """Anyone may tighten, link or no link. Only a supervisor may loosen."""
        user = by or self._link.user
        if _STRICTNESS.index(mode) < _STRICTNESS.index(self.mode) and not user.may(Right.SUPERVISE):
            return _SUPERVISORS_ONLY
        self._record(entries.ModeSet(at=self._clock.now(), by=user.name, mode=mode))
        if mode is Mode.KILLED:
            self._orders.cancel_all()
        return ()

    def uncancelled(self) -> list[Instruction]:
        """What the kill switch has not been able to cancel so far."""
        since = self._state.image.mode_since
        if self.mode is not Mode.KILLED or since is None:
            return []
        return [item for item in self._state.live.values() if item.ours or item.at <= since]

    def set_limits(
        self,
        limits: Sequence[Limit],
        *,
        cancel_on_disconnect: bool | None = None,
        by: User | None = None,
    ) -> tuple[Violation, ...]:
        user = by or self._link.user
        if not user.may(Right.SUPERVISE):
            return _SUPERVISORS_ONLY
        if not all(is_sane(limit.value, MAX_AMOUNT) and limit.value >= 0 for limit in limits):
            text = Message("Enter a limit from 0 to {most}.", most=f"{MAX_AMOUNT:,}")
            return (Violation(Code.QUANTITY, "value", CONTROLS, text),)
        if cancel_on_disconnect is None:
            cancel_on_disconnect = self._state.image.cancel_on_disconnect
        self._record(
            entries.LimitsSet(
                at=self._clock.now(),
                by=user.name,
                limits=tuple(limits),
                cancel_on_disconnect=cancel_on_disconnect,
            )
        )
        return ()

    def start_with(self, limits: Sequence[Limit]) -> None:
        """Sets the limits of a journal that has never had any."""
        if self._state.image.limits is None:
            self._recorder.record(entries.LimitsSet(at=self._clock.now(), limits=tuple(limits)))

    def clear_break(self, id: str, reason: str = "") -> None:
        now, user = self._clock.now(), self._link.user.name
        self._record(entries.BreakCleared(at=now, by=user, id=id, reason=reason))

    def tend(self) -> None:
        for item in self.uncancelled():  # those that an outage or a restart hid from the switch
            if not item.cancel_declined:
                self._orders.cancel(item.id)
        wanted, now = self._state.image.cancel_on_disconnect, asyncio.get_running_loop().time()
        able = [link for link in self._link if link.is_up and link.offers(CancelOnSilence)]
        if able and (wanted or self._armed) and now >= self._next_sign_of_life:
            self._next_sign_of_life = now + SILENCE_SECONDS / 4
            for link in able:
                if wanted or link in self._armed:
                    self._recorder.spawn(self._show_life(link, wanted))

    async def _show_life(self, link: Link, wanted: bool) -> None:
        self._armed.add(link)
        with suppress(LinkError):
            await link.send(CancelOnSilence(seconds=SILENCE_SECONDS if wanted else 0))
            if not wanted:
                self._armed.discard(link)

    def _record(self, entry: entries.Entry) -> None:
        self._recorder.record(entry)
        self._recorder.spawn(self._recorder.flush_if_due())


_SUPERVISORS_ONLY = (
    Violation(Code.ROLE, "user", CONTROLS, Message("Only a supervisor may do this.")),
)
