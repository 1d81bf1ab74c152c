import argparse
import asyncio
from contextlib import asynccontextmanager

import pytest

from terminal.cli.workplace import PRACTICE_USERS, Workplace, add_connection_options
from terminal.core.orders import Status
from terminal.core.text import InputError
from terminal.desk.limits import PRACTICE_LIMITS, Mode
from terminal.desk.link import LinkState
from terminal.files.backup import back_up
from terminal.files.profiles import Profiles
from terminal.practice.firms import practice_users
from terminal.practice.server import serving
from tests.gateways.peers import TOKEN, USERS, until
from tests.practice.bench import USD_JPY, Bench, place


def prepare(folder, *words):
    parser = argparse.ArgumentParser()
    add_connection_options(parser)
    return Workplace.prepare(parser.parse_args(["--data-dir", str(folder), *words]))


@asynccontextmanager
async def working(folder, *words):
    workplace = prepare(folder, *words)
    try:
        yield workplace
    finally:
        await workplace.close()


@pytest.fixture
async def folder(tmp_path, venues):
    """With the profiles `firm` and, wrongly for this exchange, `live`."""
    async with serving(Bench(venues).exchange, USERS) as url:
        table = {"protocol": "http", "url": url, "user": "dealer"}
        Profiles(tmp_path / "profiles").save("firm", table)
        Profiles(tmp_path / "profiles").save("live", table | {"practice": False})
        yield tmp_path


def test_every_practice_user_can_be_chosen():
    assert set(PRACTICE_USERS) == set(practice_users())


async def test_backup_of_a_running_terminal_restores_its_orders_and_its_exchange(tmp_path):
    words = ("--user", "dealer", "--at", "2026-12-15T10:00+09:00")
    async with working(tmp_path / "data", *words) as workplace:
        desk = await workplace.open()
        await until(lambda: desk.link.is_up and not desk.prices.is_unquoted(USD_JPY))
        assert (desk.user.name, desk.state.limits) == ("dealer", PRACTICE_LIMITS)
        order = desk.orders.submit(place("a", "buy", 1).request)
        await until(lambda: not order.status.is_live)
        assert order.status is Status.FILLED
        desk.controls.set_mode(Mode.REDUCE_ONLY)
        await desk.recorder.flush()
        backup = await asyncio.to_thread(back_up, workplace.folder, tmp_path / "restored")
    async with working(backup.path, "--user", "dealer") as workplace:
        desk = await workplace.open()
        await until(lambda: desk.link.is_up)
        assert desk.state.instructions[order.id].filled == 1
        assert USD_JPY in desk.books.ledgers["H1"].positions
        assert (desk.controls.mode, desk.state.image.breaks) == (Mode.REDUCE_ONLY, {})


async def test_second_copy_is_told_so_until_the_first_closes(folder):
    async with working(folder, "--profile", "firm"):
        with pytest.raises(InputError, match="another copy of Kawase"):
            prepare(folder, "--profile", "firm")
    async with working(folder, "--profile", "firm") as workplace:
        assert workplace.needs_token


async def test_dealer_moves_from_one_profile_to_another(folder):
    async with working(folder, "--profile", "firm", "--at", "2026-12-15T10:00Z") as first:
        assert first.practice
    second = Workplace.prepare(first.arguments_for(Profiles(first.folder.profiles).find("live")))
    await second.close()
    assert not second.practice and second.journal_path != first.journal_path


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--quotes", "absent.csv"], "absent.csv: there is no such file"),
        (["--profile", "absent"], "no profile called"),
        (["--profile", "firm", "--user", "viewer"], "--user is for the built-in"),
        (["--profile", "live", "--at", "2026-12-15T10:00Z"], "--at is for the built-in"),
    ],
)
async def test_unusable_options_are_refused_at_once(folder, words, cause):
    with pytest.raises(InputError, match=cause):
        prepare(folder, *words)


async def test_live_journal_takes_nothing_from_a_practice_exchange(folder):
    async with working(folder, "--profile", "live") as workplace:
        desk = await workplace.open(TOKEN)
        await until(lambda: desk.link.state is LinkState.REFUSED)
        assert "for live trading" in desk.link.cause
        assert (desk.books.ledgers, desk.state.limits, desk.prices.flowing) == ({}, (), False)


async def test_refused_dealer_signs_in_again_without_restarting(folder):
    async with working(folder, "--profile", "firm") as workplace:
        desk = await workplace.open("c0ffee-supervisor-token")
        await until(lambda: desk.link.state is LinkState.REFUSED)
        assert await workplace.open(TOKEN) is desk
        await until(lambda: desk.link.is_up and desk.prices.flowing)
    assert not any(b"c0ffee" in p.read_bytes() for p in folder.rglob("*") if p.is_file())


async def test_only_a_colleague_of_the_same_member_signs_in_beside_the_dealer(folder):
    async with working(folder, "--profile", "firm") as workplace:
        desk = await workplace.open(TOKEN)
        await until(lambda: desk.link.is_up)
        refusals = {
            "c0ffee-stranger-token": "another member",
            "c0ffee-wrong": "401",
        }
        for token, cause in refusals.items():
            with pytest.raises(InputError, match=cause):
                await workplace.verify(token)
        assert (await workplace.verify("c0ffee-supervisor-token")).name == "supervisor"
        assert desk.user.name == "dealer"


async def test_profiles_of_one_name_in_two_places_keep_apart(folder):
    (folder / "firm.toml").write_bytes((folder / "profiles/firm.toml").read_bytes())
    journals = []
    for name in ("firm", folder / "profiles/firm.toml", folder / "firm.toml"):
        async with working(folder, "--profile", str(name)) as workplace:
            journals.append(workplace.journal_path)
    assert journals[0] == journals[1] != journals[2]
