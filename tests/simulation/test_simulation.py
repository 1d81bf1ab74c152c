"""A quick share of the long runs, and proof that their checks notice a broken desk."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from terminal.core.orders import Side, Status
from terminal.desk import courier, state
from terminal.desk.desk import Desk
from terminal.desk.firm_rules import FirmRules
from terminal.desk.instructions import Instruction
from terminal.desk.link import Link
from terminal.desk.loss_cut import LossCut
from terminal.desk.recorder import Recorder
from tests.simulation.checks import BrokenPromiseError
from tests.simulation.day import simulate


def test_no_order_is_lost_doubled_or_let_through_under_random_faults(venues):
    counts = sum((simulate(venues, seed) for seed in range(40)), Counter())
    assert min(counts[name] for name in ("fills", "crashes", "amendments", "loss-cuts")) > 10


def test_a_seed_always_gives_the_same_run(venues):
    assert simulate(venues, 7) == simulate(venues, 7)


def test_real_process_survives_being_killed():
    command = [sys.executable, "-m", "tests.simulation.kills", "--kills", "3"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("3 kills")


async def nothing(*args):
    pass


def replacement_forgets_fills(patch):
    def spent(self, known):
        return sum(known[id].request.quantity for id in self.orders if id not in self.recalled)

    patch.setattr(Instruction, "spent", spent)


def terminals_choose_their_own_ids(patch):
    def next_order_id(self):
        return f"{self.id}.{id(self)}.{len(self.orders)}" if self.orders else self.id

    patch.setattr(Instruction, "next_order_id", next_order_id)


def if_done_does_not_wait(patch):
    refresh = Instruction.refresh
    patch.setattr(Instruction, "refresh", lambda self, known, parent: refresh(self, known, None))


def loss_cut_ignores_its_live_orders(patch):
    def liquidate(self, ledger, venue, now):
        for symbol, position in ledger.positions.items():
            if position.long and len(self._books.live_orders(ledger.account.id)) < 2:
                self._close(ledger.account.id, symbol, Side.SELL, position.long, now)

    patch.setattr(LossCut, "_liquidate", liquidate)
    patch.setattr(FirmRules, "only_reduces", lambda self, order: True)


def unknown_orders_do_not_count(patch):
    position = FirmRules._position

    def breach(self, order, limit):
        alike = self._books.live_orders(order.request.account)
        unheard = sum(x.remaining for x in alike if x.status is not Status.WORKING)
        return position(self, replace(order, replacing=order.replacing + unheard), limit)

    patch.setattr(FirmRules, "_position", breach)


def nobody_asks(patch):
    patch.setattr(courier.Courier, "_ask", nothing)


def cancels_are_not_sent(patch):
    cancel = courier.Courier._cancel
    patch.setattr(
        courier.Courier,
        "_cancel",
        lambda self, item, order: nothing() if item.withdrawn else cancel(self, item, order),
    )


def held_orders_are_given_up(patch):
    patch.setattr(state, "_never_arrived", lambda event: False)


def gaps_are_ignored(patch):
    following = Link._next

    async def next_batch(self, batches):
        batch = await following(self, batches)
        return batch.model_copy(update={"after": 0}) if hasattr(batch, "after") else batch

    patch.setattr(Link, "_next", next_batch)


def orders_leave_before_the_journal_has_them(patch):
    async def flush(self):
        return True

    patch.setattr(Recorder, "flush", flush)
    patch.setattr(Recorder, "flush_if_due", nothing)


def ids_restart_with_the_desk(patch):
    patch.setattr(Desk, "new_id", lambda self: f"K-{next(self._ids)}")


@pytest.mark.parametrize(
    ("breakage", "promises"),
    [
        (replacement_forgets_fills, {"doubled"}),
        (terminals_choose_their_own_ids, {"doubled"}),
        (if_done_does_not_wait, {"doubled"}),
        (loss_cut_ignores_its_live_orders, {"doubled"}),
        (ids_restart_with_the_desk, {"doubled"}),
        (unknown_orders_do_not_count, {"limit"}),
        (nobody_asks, {"unknown"}),
        (cancels_are_not_sent, {"uncancelled"}),
        (held_orders_are_given_up, {"lost"}),
        (orders_leave_before_the_journal_has_them, {"lost", "limit"}),
        (gaps_are_ignored, {"miscounted", "break", "unknown"}),
    ],
)
def test_checks_notice_a_desk_that_is_broken_on_purpose(venues, monkeypatch, breakage, promises):
    breakage(monkeypatch)
    with pytest.raises(BrokenPromiseError) as broken:
        for seed in range(300):
            simulate(venues, seed)
    assert broken.value.promise in promises
