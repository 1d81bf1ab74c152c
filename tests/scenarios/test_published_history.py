"""A yen pair and a cross, carried through every day of the exchange's own daily download."""

import asyncio
import csv
import json
from datetime import date, timedelta
from fractions import Fraction

from terminal.cli.rehearse import rehearse

HOLDINGS = {"YEN": ("USD/JPY", 7), "CROSS": ("EUR/USD", -3)}
UNIT = 10_000


def test_positions_carried_for_454_days_agree_to_the_yen(shared, tmp_path, venues):
    with (shared / "data" / "fx_result.csv").open(encoding="cp932", newline="") as file:
        rows = [row for row in csv.reader(file) if len(row) > 10]
    history = {
        pair: {
            date.fromisoformat(r[2]): (r[8], r[10].replace(",", "") or "0")
            for r in rows
            if r[0] == pair
        }
        for pair, _ in HOLDINGS.values()
    }
    days = sorted(history["USD/JPY"])
    assert len(days) == 454
    entry = {"USD/JPY": "112.610", "EUR/USD": "1.2010"}
    steps = [{"do": "clock", "at": f"{days[0]}T09:00:00+09:00"}]
    for account, (pair, lots) in HOLDINGS.items():
        side, book = ("buy", "asks") if lots > 0 else ("sell", "bids")
        order = {"account": account, "symbol": pair, "side": side, "quantity": abs(lots)}
        steps += [
            {"do": "account", "id": account, "kind": "house", "cash": {"JPY": "1000000"}},
            {"do": "quote", "symbol": pair, book: [[entry[pair], 10]]},
            {"do": "order", "id": account, "type": "market", **order},
        ]
    for day in days:
        for pair, figures in history.items():
            price, swap = figures[day]
            steps.append({"do": "publish", "symbol": pair, "settlement": price, "swap": swap})
        steps.append({"do": "clock", "at": f"{day + timedelta(days=1)}T07:00:00+09:00"})
    path = tmp_path / "history.jsonl"
    path.write_text("\n".join(map(json.dumps, steps)))

    accounts = asyncio.run(rehearse(path, venues))["accounts"]

    last_dollar = Fraction(history["USD/JPY"][days[-1]][0])
    for account, (pair, lots) in HOLDINGS.items():
        moved = (Fraction(history[pair][days[-1]][0]) - Fraction(entry[pair])) * UNIT
        swaps = sum(Fraction(swap) for _, swap in history[pair].values())
        yen = lots * (moved + swaps) * (1 if pair == "USD/JPY" else last_dollar)
        assert swaps != 0
        assert accounts[account]["JPY"]["unrealised"] == str(int(yen))
