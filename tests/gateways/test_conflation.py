import asyncio
import json
import random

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


async def test_piled_batches_give_each_contracts_latest_book_in_whatever_order_they_came():
    texts = source(text(1, A=1, B=1), text(3, A=3), text(2, A=2, B=2), text(4), text("5", C=5))
    (batch,) = [batch async for batch in conflated(texts)]
    assert batch.serial == 5
    assert {depth.symbol: depth.volume for depth in batch.depths} == {"A": 3, "B": 2, "C": 5}


async def test_batch_with_no_books_is_still_a_sign_of_life():
    (batch,) = [batch async for batch in conflated(source(text(6), text(7)))]
    assert (batch.serial, batch.depths) == (7, ())


async def test_batch_that_was_overtaken_before_the_last_look_changes_nothing():
    looked = asyncio.Event()

    async def texts():
        yield text(3, A=3)
        await looked.wait()
        yield text(2, A=2)

    batches = conflated(texts())
    assert (await anext(batches)).serial == 3
    looked.set()
    assert [batch async for batch in batches] == []


@pytest.mark.parametrize("seed", range(20))
async def test_passing_over_batches_loses_no_book_however_they_are_written(seed):
    draw, texts, latest = random.Random(seed), [], {}
    for serial in range(30):
        volumes = dict.fromkeys(
            draw.sample(["A", "B", "C", 'D"', "円", "F", "G"], serial % 3), serial
        )
        latest |= volumes
        batch = json.loads(text(serial, **volumes))
        style = {name: draw.random() < 0.3 for name in ("sort_keys", "ensure_ascii")}
        written = json.dumps(batch, indent=draw.choice([None, 1]), **style)
        texts.append(written.replace("symbol", draw.choice(["symbol"] * 5 + ["sym\\u0062ol"])))
    (batch,) = [batch async for batch in conflated(source(*texts))]
    assert {depth.symbol: depth.volume for depth in batch.depths} == latest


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
