from datetime import timedelta

from terminal.api.commands import CancelOnSilence, CancelOrder
from terminal.core.accounts import Role, User
from tests.practice.bench import place, tokyo

DEALER = User("dealer", Role.DEALER)


def watched(bench, seconds=10):
    assert bench.send(place("mine", "buy", 1, "140.000", duration="week"), DEALER) == []
    assert bench.send(CancelOnSilence(seconds=seconds), DEALER) == []


def wait(bench, seconds):
    bench.exchange.clock.set(bench.exchange.now + timedelta(seconds=seconds))
    bench.exchange.advance()


def test_silent_dealer_loses_their_own_orders_but_no_loss_cut(bench):
    watched(bench)
    bench.send(place("cut", "sell", 1, type="loss-cut"), DEALER)
    bench.order("colleague's", "buy", 1, "140.000")
    wait(bench, 9)
    bench.send(CancelOnSilence(seconds=10), DEALER)
    wait(bench, 60)
    (cancelled,) = bench.events("order-cancelled")
    assert (cancelled.order_id, cancelled.at) == ("mine", tokyo("15T10:00:19"))


def test_zero_turns_it_off(bench):
    watched(bench)
    bench.send(CancelOnSilence(seconds=0), DEALER)
    wait(bench, 60)
    assert bench.status("mine") == "working"


def test_jump_of_the_clock_is_not_silence_and_a_closed_market_cancels_in_pre_open(bench):
    watched(bench)
    bench.go("16T07:00")
    wait(bench, 60)
    assert bench.status("mine") == "working"
    wait(bench, 3600)
    assert [event.at for event in bench.events("order-cancelled")] == [tokyo("16T07:45")]


def test_after_a_restart_the_wait_begins_again(bench):
    watched(bench)
    wait(bench, 9)
    bench.restart()
    wait(bench, 9)
    assert bench.status("mine") == "working"
    wait(bench, 1)
    assert bench.status("mine") == "cancelled"


def test_cancel_tells_other_terminals_that_a_replacement_follows(bench):
    watched(bench, 0)
    bench.send(CancelOrder(order_id="mine", account="H1", replacing=True), DEALER)
    (cancelled,) = bench.events("order-cancelled")
    assert (cancelled.by, cancelled.replacing) == ("dealer", True)
