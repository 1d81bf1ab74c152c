import json

import pytest
from pydantic import ValidationError

from terminal.gateways.http.conflation import conflated

NOW = "2026-12-15T01:00:00Z"


def text(serial, **volumes):
    depths = [{"symbol": symbol, "at": NOW, "volume": n} for symbol, n in volumes.items()]
    return json.dumps({"serial": serial, "now": NOW, "depths": depths})


async def source(*texts, failure=None):
    for each in texts:
        yield each
    if failure:
        raise failure


async def test_piled_batches_give_each_contracts_latest_book_and_no_overtaken_one():
    texts = source(text(1, A=1, B=1), text(3, A=3), text(2, A=2, B=2), text(4), text("5", C=5))
    (batch,) = [batch async for batch in conflated(texts)]
    assert batch.serial == 5
    assert {depth.symbol: depth.volume for depth in batch.depths} == {"A": 3, "B": 1, "C": 5}


async def test_last_books_come_before_the_failure():
    batches = conflated(source(text(1, A=1), failure=OSError("reset")))
    assert (await anext(batches)).serial == 1
    with pytest.raises(OSError, match="reset"):
        await anext(batches)


@pytest.mark.parametrize(
    "bad", ["{", "[]", "7", '{"serial": 1}', '{"serial": 1, "depths": [7]}', text(1, A="many")]
)
async def test_batch_that_makes_no_sense_is_refused(bad):
    with pytest.raises(ValidationError):
        await anext(conflated(source(bad)))
