import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from terminal.core.accounts import Role
from terminal.files.eventlog import EventLog, NewerFormatError, StoreError
from terminal.practice.firms import practice_users
from terminal.practice.history import FORMAT
from terminal.practice.state import KeptClock, opened
from terminal.practice.users import OPERATOR
from tests.practice.bench import place, tokyo


def minute(at):
    return at.replace(second=0, microsecond=0)


def test_new_exchange_has_two_funded_members_and_a_user_of_every_role(tmp_path, venues):
    with opened(tmp_path, venues, tokyo("15T10:00")) as state:
        ledgers = state.exchange.books.ledgers
    assert {ledger.account.member for ledger in ledgers.values()} == {"M1", "M2"}
    assert all(set(ledger.cash) == {"JPY", "USD", "CNH", "EUR"} for ledger in ledgers.values())
    assert (ledgers["C1"].account.alert, ledgers["C1"].account.loss_cut * 2) == (1, 1)
    assert {user.role for user in practice_users().values() if user.member == "M1"} == set(Role)


@pytest.mark.parametrize(
    ("at", "then"),
    [("19T12:00", "21T07:10"), ("15T07:50", "15T07:55"), ("16T06:40", "16T06:40")],
)
def test_newcomer_finds_an_open_market(tmp_path, venues, at, then):
    with opened(tmp_path, venues, tokyo(at)) as state:
        state.skip_to_open()
        assert minute(state.exchange.now) == tokyo(then)


@pytest.mark.parametrize(("real_hours", "then"), [(3, "15T13:00"), (-48, "15T10:00")])
def test_clock_runs_on_while_stopped_but_never_back(real_hours, then):
    real = tokyo("01T00:00")
    with closing(EventLog(None, FORMAT)) as log:
        KeptClock(log, lambda: real).set(tokyo("15T10:00"))
        clock = KeptClock(log, lambda: real + timedelta(hours=real_hours))
    assert minute(clock.now()) == tokyo(then)


def test_later_time_carries_on_and_an_earlier_one_sets_the_state_aside(tmp_path, venues):
    with opened(tmp_path, venues, tokyo("15T10:00")) as first:
        first.exchange.handle(place("a", "buy", 1, "140.000"), OPERATOR)
    with opened(tmp_path, venues, tokyo("15T11:00")) as later:
        assert (later.exchange.id, later.set_aside) == (first.exchange.id, None)
    with opened(tmp_path, venues, tokyo("15T10:30")) as earlier:
        assert earlier.exchange.id != first.exchange.id
        assert not earlier.exchange.books.orders
    assert earlier.set_aside.name.startswith("state-20261215T0200")
    earlier.set_aside.replace(tmp_path / "state.sqlite")
    with opened(tmp_path, venues) as restored:
        assert list(restored.exchange.books.live) == ["a"]


def test_second_copy_on_the_folder_is_told_so(tmp_path, venues):
    with (
        opened(tmp_path, venues),
        pytest.raises(StoreError, match="another practice exchange"),
        opened(tmp_path, venues),
    ):
        pass


def test_newer_state_is_refused_untouched(tmp_path, venues):
    path = tmp_path / "state.sqlite"
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA user_version = {FORMAT + 1}")
    before = path.read_bytes()
    with pytest.raises(NewerFormatError), opened(tmp_path, venues, tokyo("15T10:00")):
        pass
    assert path.read_bytes() == before
