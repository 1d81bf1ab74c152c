"""Trades a little on a fresh practice exchange, and photographs each ready-made workspace.

python -m tools.screenshots                  the pictures in docs/images
python -m tools.screenshots --all --out DIR  every language, theme and size, to look over
"""

import argparse
import asyncio
import os
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple, cast

from PySide6.QtWidgets import QApplication

from terminal.cli.workplace import Workplace, add_connection_options
from terminal.core.orders import Duration, OrderRequest, OrderType, Side
from terminal.core.text import LANGUAGES
from terminal.files.orders import ORDER_COLUMNS
from terminal.files.settings import Settings
from terminal.files.tables import parse_table
from terminal.ui.baskets.panel import BasketPanel
from terminal.ui.blocks.form import BlockForm
from terminal.ui.kit import Workbench
from terminal.ui.language import speak
from terminal.ui.loop import EventLoop
from terminal.ui.shell.layouts import TITLES
from terminal.ui.shell.window import MainWindow

SMALL, LARGE = (1366, 768), (1920, 1080)
ALL_OPEN = "2027-01-19T10:30+09:00"  # all four exchanges are trading

# Account, contract, lots (negative sells), and ticks behind the best price; None trades at once.
ORDERS = (
    ("H1", "TFX:USD/JPY", 120, None),
    ("H1", "TFX:EUR/JPY", -60, None),
    ("C1", "TFX:AUD/JPY", 40, None),
    ("H1", "HKEX:USD/CNH:2027-02", 2, None),
    ("H1", "ICE:EUR/USD:2027-03", -2, None),
    ("H1", "JPX:JGB10:2027-03", 1, None),
    ("H1", "TFX:USD/JPY", 25, 5),
    ("H1", "TFX:USD/JPY", -50, 6),
)
BASKET = """\
account,symbol,side,quantity,type,price,duration
H1,usdjpy,buy,20,limit,149.500,week
H1,eurjpy,sell,15,limit,174.503,day
C1,audjpy,sell,10,market,,ic
C1,gbpjpy,buy,5,limit,198.80,
"""


class Picture(NamedTuple):
    name: str
    workspace: str
    language: str = "en"
    dark: bool = True
    size: tuple[int, int] = SMALL


MANUAL = (
    Picture("window", "fx", size=LARGE),
    *(Picture(name, name) for name in TITLES),
    Picture("japanese", "fx", "ja", dark=False),
)
EVERY = tuple(
    Picture(
        f"{name}-{language}-{'dark' if dark else 'light'}-{size[0]}", name, language, dark, size
    )
    for language, dark, size, name in product(LANGUAGES, (True, False), (SMALL, LARGE), TITLES)
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    with EventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        for language in LANGUAGES:
            speak(application, language)
            pictures = [p for p in (EVERY if arguments.all else MANUAL) if p.language == language]
            with tempfile.TemporaryDirectory() as folder:
                loop.run_until_complete(sit(Path(folder), pictures, arguments.out))


async def sit(folder: Path, pictures: Iterable[Picture], out: Path) -> None:
    parser = argparse.ArgumentParser()
    add_connection_options(parser)
    place = Workplace.prepare(parser.parse_args(["--data-dir", str(folder), "--at", ALL_OPEN]))
    try:
        bench = Workbench(await place.open(), Settings.load(folder / "settings.json"))
        window = MainWindow(bench.settings)
        window.showNormal()
        window.attach(bench)
        await trade(bench)
        for picture in pictures:
            await pose(window, bench, picture)
            window.grab().save(str(out / f"{picture.name}.png"))
        await bench.close()
        window.hide()
    finally:
        await place.close()


async def trade(bench: Workbench) -> None:
    desk = bench.desk
    for account, symbol, lots, behind in ORDERS:
        await until(lambda: desk.link.is_up and symbol in desk.prices.depths)  # noqa: B023
        depth, tick = desk.prices.depths[symbol], desk.venues.contract(symbol).tick
        own, other = (depth.bids, depth.asks) if lots > 0 else (depth.asks, depth.bids)
        away = -tick if lots > 0 else tick
        order = OrderRequest(
            account=account,
            symbol=symbol,
            side=Side.BUY if lots > 0 else Side.SELL,
            quantity=abs(lots),
            type=OrderType.LIMIT,
            price=other[0][0] - 3 * away if behind is None else own[0][0] + behind * away,
            duration=Duration.DAY,
        )
        if refusal := desk.orders.submit(order).violations:
            raise SystemExit(f"{symbol}: {refusal[0].message}")
        await asyncio.sleep(0.5)
    await asyncio.sleep(8)  # until the alerts have gone


async def pose(window: MainWindow, bench: Workbench, picture: Picture) -> None:
    window.resize(*picture.size)
    bench.set_theme(replace(bench.theme, dark=picture.dark))
    await asyncio.sleep(0.2)
    window.workspaces.open_ready_made(picture.workspace)
    await asyncio.sleep(0.5)
    depth, shown = bench.desk.prices.depths[bench.symbol], window.docks.opened()
    price = depth.bids[0][0]
    if "ticket" in shown:
        order = OrderRequest(
            account=bench.account,
            symbol=bench.symbol,
            side=Side.BUY,
            quantity=10,
            price=price,
            duration=Duration.DAY,
        )
        bench.prefill.emit(order)
    if picture.workspace == "blocks":
        form = cast(BlockForm, shown["block-form"].panel)
        form.fill(form.typed() | {"price": str(price), "quantity": "500", "seller_account": "C3"})
    if picture.workspace == "baskets":
        panel = cast(BasketPanel, shown["basket"].panel)
        if not panel.basket.lines:
            await panel.load([partial(parse_table, BASKET, ORDER_COLUMNS, "basket")])
    await asyncio.sleep(1)


async def until(ready: Callable[[], bool]) -> None:
    async with asyncio.timeout(60):
        while not ready():  # noqa: ASYNC110
            await asyncio.sleep(0.1)


if __name__ == "__main__":
    main()
