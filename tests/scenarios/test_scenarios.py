"""Each NAME.jsonl is rehearsed. NAME.expected.json has the figures, with their working."""

import asyncio
import json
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
