"""Each NAME.jsonl is rehearsed. NAME.expected.json has the figures, with their working."""

import asyncio
import json
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from terminal.cli.rehearse import rehearse

SCENARIOS = sorted(Path(__file__).parent.glob("*.jsonl"))


def narrowed(actual, expected):
    """The part of a result that the expectation speaks of, with violations as their codes."""
    if isinstance(actual, dict) and isinstance(expected, dict):
        if "violations" in actual:
            actual = actual | {"violations": [v["code"] for v in actual["violations"]]}
        return {key: narrowed(actual.get(key), value) for key, value in expected.items()}
    return actual


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_rehearsal_comes_out_as_worked_out(path, venues):
    expected = json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    del expected["working"]
    result = json.loads(json.dumps(asyncio.run(rehearse(path, venues))))
    assert narrowed(result, expected) == expected


def test_restart_waits_for_the_last_step_to_reach_a_slow_disk(tmp_path, venues, monkeypatch):
    class SlowWriter(ThreadPoolExecutor):
        def submit(self, *job):
            super().submit(time.sleep, 0.05)
            return super().submit(*job)

    monkeypatch.setattr("terminal.desk.journal.ThreadPoolExecutor", SlowWriter)
    order = {"do": "order", "account": "H1", "symbol": "TFX:USD/JPY", "side": "buy", "quantity": 1}
    order |= {"type": "limit", "price": "150", "duration": "day"}
    steps = [
        {"do": "clock", "at": "2026-12-15T10:00+09:00"},
        {"do": "account", "id": "H1", "kind": "house"},
        order | {"id": "first"},
        order | {"id": "held", "after": "first"},
        {"do": "restart"},
        order | {"id": "off-tick", "price": "150.001"},
        {"do": "restart"},
    ]
    (path := tmp_path / "slow.jsonl").write_text("\n".join(map(json.dumps, steps)))
    orders = asyncio.run(rehearse(path, venues))["orders"]
    assert [each["status"] for each in orders.values()] == ["working", "waiting", "refused"]
