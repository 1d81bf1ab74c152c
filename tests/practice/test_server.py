import asyncio
from contextlib import asynccontextmanager

import httpx
import pytest
import schemathesis
from httpx_sse import aconnect_sse
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from terminal.api.catalog import COMMANDS
from terminal.api.messages import EventBatch, MarketBatch, Reply, Snapshot, Welcome
from terminal.core.accounts import Account, AccountKind, Role, User
from terminal.core.events import AccountSaved
from terminal.files.eventlog import StoreError
from terminal.practice.server import serving
from terminal.practice.server.guard import MOST_BYTES, RateLimit
from tests.practice.bench import USD_JPY, place, tokyo

USERS = {"one": User("supervisor", Role.SUPERVISOR), "two": User("m2-dealer", Role.DEALER, "M2")}
ORDER = place("a", "buy", 1).model_dump_json()


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@asynccontextmanager
async def connected(exchange, **options):
    async with (
        serving(exchange, USERS, **options) as url,
        httpx.AsyncClient(
            base_url=url, headers=bearer("one"), verify=False, trust_env=False, timeout=30
        ) as client,
    ):
        yield client


@asynccontextmanager
async def stream(client, path, model):
    async with aconnect_sse(client, "GET", path) as source:
        yield (model.model_validate_json(event.data) async for event in source.aiter_sse())


async def first(batches, wanted):
    async for batch in batches:
        if wanted(batch):
            return batch
    raise AssertionError("the stream ended")


@pytest.fixture
async def client(bench):
    async with connected(bench.exchange) as client:
        yield client


async def test_order_is_answered_streamed_and_in_the_snapshot(bench, client):
    bench.quote(asks=[("150.010", 5)])
    welcome = Welcome.model_validate_json((await client.get("/v1/session")).content)
    assert (welcome.user, welcome.exchange) == (USERS["one"], bench.exchange.id)
    assert "orders/place" in welcome.routes and "practice/replay/start" not in welcome.routes
    async with stream(client, f"/v1/events?after={welcome.head}", EventBatch) as batches:
        answer = await client.post("/v1/orders/place", content=ORDER)
        batch = await first(batches, lambda batch: batch.events)
    assert [numbered.event.kind for numbered in batch.events] == ["order-accepted", "traded"]
    assert Reply.model_validate_json(answer.content) == Reply(head=batch.through)
    snapshot = Snapshot.model_validate_json((await client.get("/v1/snapshot")).content)
    assert snapshot.books.ledgers["H1"] == bench.exchange.books.ledgers["H1"]


async def test_stream_asked_beyond_the_head_says_where_it_is_and_then_beats(bench, client):
    async with stream(client, "/v1/events?after=999", EventBatch) as batches:
        two = [await anext(batches), await anext(batches)]
    assert [(b.after, b.through, b.events) for b in two] == [(bench.exchange.head,) * 2 + ((),)] * 2


async def test_flood_of_quotes_arrives_as_its_latest(bench, client):
    bench.quote([("1.1000", 1)], symbol="TFX:EUR/USD")
    async with stream(client, "/v1/market", MarketBatch) as batches:
        assert [depth.symbol for depth in (await anext(batches)).depths] == ["TFX:EUR/USD"]
        for lots in range(1, 501):
            bench.quote([("150.000", lots)])
        (depth,) = (await first(batches, lambda batch: batch.depths)).depths
    assert (depth.symbol, depth.bids[0][1]) == (USD_JPY, 500)


async def test_server_settles_when_the_clock_gets_there(bench, client):
    async with stream(client, f"/v1/events?after={bench.exchange.head}", EventBatch) as batches:
        await anext(batches)
        bench.exchange.clock.set(tokyo("16T07:00"))
        await first(batches, lambda batch: any(n.event.kind == "settled" for n in batch.events))


async def test_line_separator_in_a_name_does_not_break_the_stream(bench, client):
    account = Account("N", AccountKind.CUSTOMER, name="a\u2028b\x85c")
    bench.exchange.emit(AccountSaved(at=bench.exchange.now, details=account))
    async with client.stream("GET", "/v1/events") as response:
        line = await anext(response.aiter_lines())
    batch = EventBatch.model_validate_json(line.removeprefix("data: "))
    assert batch.events[-1].event.details == account


async def test_server_stops_with_streams_open_and_frees_its_port(bench):
    async with httpx.AsyncClient(headers=bearer("one"), verify=False, trust_env=False) as client:
        async with serving(bench.exchange, USERS) as url:
            requests = (client.build_request("GET", f"{url}/v1/{p}") for p in ("events", "market"))
            responses = [await client.send(request, stream=True) for request in requests]
        for response in responses:
            assert (await response.aread()).startswith(b"data: ")
        async with serving(bench.exchange, USERS, httpx.URL(url).port):
            assert (await client.get(f"{url}/v1/session")).status_code == 200


async def test_strangers_and_bad_requests_are_refused_and_change_nothing(bench, client):
    async def chunks():
        for _ in range(5):
            yield b" " * (MOST_BYTES // 4)

    head = bench.exchange.head
    for status, content, headers in [
        (401, ORDER, bearer("on")),
        (401, ORDER, {"Authorization": "Basic one"}),
        (403, ORDER, {"Host": "localhost.example"}),
        (403, ORDER, {"Origin": "https://example.com"}),
        (403, ORDER, {"Origin": "http://127.0.0.1:1"}),
        (403, ORDER, {"Origin": "null"}),
        (413, ORDER + " " * MOST_BYTES, {}),
        (413, chunks(), {}),
        (422, "[" * 30_000, {}),
        (422, b"\xff", {}),
        (422, ORDER.replace('"H1"', r'"\ud800"'), {}),
        (422, ORDER.replace('"price":null', '"price":NaN'), {}),
    ]:
        response = await client.post("/v1/orders/place", content=content, headers=headers)
        assert (response.status_code, type(response.json()["detail"])) == (status, str)
    assert bench.exchange.head == head


async def test_one_users_flood_is_told_to_wait_and_spares_the_others(bench):
    seconds = [0.0]
    async with connected(bench.exchange, limit=RateLimit(2, lambda: seconds[0])) as client:
        answers = [await client.get("/v1/session") for _ in range(3)]
        assert [answer.status_code for answer in answers] == [200, 200, 429]
        assert (await client.get("/v1/session", headers=bearer("two"))).status_code == 200
        seconds[0] += int(answers[-1].headers["Retry-After"])
        assert (await client.get("/v1/session")).status_code == 200


async def test_full_disk_is_a_503_and_not_an_acceptance(bench, client, monkeypatch):
    def full(bodies):
        raise StoreError("disk is full")

    monkeypatch.setattr(bench.log, "append", full)
    assert (await client.post("/v1/orders/place", content=ORDER)).status_code == 503
    assert (await client.get("/v1/snapshot")).status_code == 503


async def test_schemathesis_finds_no_server_error(bench, client):
    document = (await client.get("/openapi.json")).json()
    assert {f"/v1/{command.route}" for command in COMMANDS} < set(document["paths"])
    assert (await client.get("/docs")).status_code == 404
    for path in ("/v1/events", "/v1/market"):
        del document["paths"][path]
    bench.quote([("150.000", 500)], [("150.010", 500)])
    await asyncio.to_thread(fuzz, document, str(client.base_url))
    assert bench.exchange.failure is None
    assert bench.events("order-rejected"), "no request got as far as the rules"


def fuzz(document, url):
    schema = schemathesis.openapi.from_dict(document)
    checks = [
        schemathesis.checks.not_a_server_error,
        schemathesis.checks.status_code_conformance,
        schemathesis.checks.content_type_conformance,
    ]
    for result in schema.get_all_operations():
        operation = result.ok()

        @settings(
            max_examples=settings().max_examples // 5,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(), st.integers(0, 3))
        def attempt(case, unknown):
            if unknown < 3:  # made-up names alone would never get past the first check
                use_real_names(case.body)
            case.call_and_validate(base_url=url, headers=bearer("one"), checks=checks)

        attempt()


def use_real_names(body):
    if isinstance(body, dict):
        for name, value in (("account", "H2"), ("symbol", USD_JPY)):
            if name in body or "side" in body:
                body[name] = value
        use_real_names(body.get("request"))
