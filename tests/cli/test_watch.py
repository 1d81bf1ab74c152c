import asyncio
import os
import sys
from asyncio.subprocess import PIPE
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from terminal.core.orders import Status
from terminal.core.text import InputError
from terminal.files.backup import back_up
from terminal.files.folder import DataFolder
from terminal.files.profiles import Profiles
from terminal.practice.server import serving
from tests.cli.test_workplace import working
from tests.gateways.peers import TOKEN, USERS, until
from tests.practice.bench import Bench, place


@pytest.fixture
async def bench(tmp_path, venues):
    bench = Bench(venues)
    bench.quote(bids=[("150.000", 9)], asks=[("150.010", 9)])
    async with serving(bench.exchange, USERS) as url:
        table = {"protocol": "http", "url": url, "user": "dealer"}
        Profiles(tmp_path / "profiles").save("firm", table)
        yield bench


@asynccontextmanager
async def watching(folder, token=TOKEN):
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "terminal", "watch", "--profile", "firm", "--data-dir", folder),
        stdin=PIPE,
        stdout=PIPE,
        cwd=Path(__file__).parents[2],
        env=os.environ | {"PYTHON_KEYRING_BACKEND": "keyring.backends.null.Keyring"},
    )
    process.stdin.write(f"{token}\n".encode())
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()


async def line_with(process, words):
    async for line in process.stdout:
        if words in line.decode():
            return line.decode()
    raise AssertionError(f"it ended without saying {words!r}")


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send SIGTERM")
async def test_if_done_order_is_released_once_with_the_window_closed(bench, tmp_path):
    async with working(tmp_path, "--profile", "firm") as workplace:
        desk = await workplace.open(TOKEN)
        await until(lambda: desk.link.is_up and desk.prices.flowing)
        entry = desk.orders.submit(place("a", "buy", 2, "149.990").request)
        exit = desk.orders.submit(place("b", "sell", 2, "150.200").request, after=entry.id)
        await until(lambda: entry.status is Status.WORKING)
    backup = back_up(workplace.folder)
    async with watching(tmp_path) as process:
        assert "Held orders: 1" in await line_with(process, "Watching as dealer")
        assert "H1 sell 2 TFX:USD/JPY limit 150.200" in await line_with(process, exit.id)
        bench.quote(bids=[("149.980", 9)], asks=[("149.990", 9)])
        await line_with(process, "Held orders: 0")
        await until(lambda: len(bench.exchange.books.orders) == 2)
        process.terminate()
        await line_with(process, "Stopped.")
        assert await process.wait() == 0
    assert [order.chain for order in bench.exchange.books.live.values()] == [exit.id]

    # A journal restored from before the release must not release it a second time.
    async with working(backup.path, "--profile", "firm") as workplace:
        desk = await workplace.open(TOKEN)
        await until(lambda: desk.link.is_up and desk.prices.flowing)
        await desk.idle()
        assert desk.state.instructions[exit.id].working == 2
    assert len(bench.exchange.books.orders) == 2


async def test_killed_watcher_leaves_no_stale_lock(bench, tmp_path):
    async with watching(tmp_path) as process:
        await line_with(process, "Watching as")
        with pytest.raises(InputError, match="another copy"), DataFolder(tmp_path).held():
            pass
    async with working(tmp_path, "--profile", "firm") as workplace:
        assert workplace.profile.name == "firm"


async def test_refused_watcher_does_not_pretend_to_watch(bench, tmp_path):
    async with watching(tmp_path, "c0ffee-wrong") as process:
        await line_with(process, "refused the sign-in")
        assert await process.wait() == 1
