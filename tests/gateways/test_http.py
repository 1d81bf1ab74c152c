import gzip
import traceback
from contextlib import aclosing

import pytest

from terminal.api.commands import SaveAccount
from terminal.api.messages import EventBatch
from terminal.core.accounts import Account, AccountKind
from terminal.core.events import AccountSaved
from terminal.desk.gateway import LinkError, SignInError
from terminal.gateways.http import gateway as module
from terminal.gateways.http.gateway import HttpGateway
from terminal.practice.server import serving
from terminal.practice.server.guard import RateLimit
from tests.gateways.peers import TOKEN, USERS, answer, nobody, scripted, welcome
from tests.practice.bench import USD_JPY, Bench, place, tokyo

ORDER = place("a", "buy", 1, "150.010")
STREAM = answer(Content_Type="text/event-stream")
ODD_NAME = "山田\u2028data: x\u2029\x85商事"
CALLS = {
    "sign-in": lambda gateway: gateway.sign_in(),
    "snapshot": lambda gateway: gateway.snapshot(),
    "order": lambda gateway: gateway.send(ORDER),
    "events": lambda gateway: anext(gateway.events(0)),
    "market": lambda gateway: anext(gateway.market()),
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def gateway_to(url, token=TOKEN):
    class Closing(HttpGateway):
        aclose = HttpGateway.close

    return aclosing(Closing(url, token))


def frame(through, *events):
    numbered = [{"number": through, "event": event} for event in events]
    batch = EventBatch(after=through - 1, through=through, now=tokyo("15T10:00"), events=numbered)
    return f"data: {batch.model_dump_json()}\n\n".encode()


async def failure(call, *parts, token=TOKEN):
    async with scripted(*parts) as (url, _), gateway_to(url, token) as gateway:
        with pytest.raises(LinkError) as caught:
            await call(gateway)
    return caught.value


async def test_order_is_filled_streamed_and_in_the_snapshot(venues):
    bench = Bench(venues)
    bench.quote(asks=[("150.010", 5)])
    async with serving(bench.exchange, USERS) as url, gateway_to(url) as gateway:
        greeting = await gateway.sign_in()
        reply = await gateway.send(ORDER)
        async with aclosing(gateway.events(greeting.head)) as batches:
            batch = await anext(batches)
        async with aclosing(gateway.market()) as batches:
            market = await anext(batches)
        snapshot = await gateway.snapshot()
    assert (greeting.user.name, reply.violations) == ("dealer", ())
    assert (batch.after, batch.through) == (greeting.head, reply.head)
    assert len(batch.events) == 2  # accepted and filled
    assert USD_JPY in [depth.symbol for depth in market.depths]
    assert snapshot.books.orders["a"].filled == 1


@every_call
async def test_unknown_token_is_refused_for_good(venues, call):
    async with serving(Bench(venues).exchange, USERS) as url, gateway_to(url, "other") as gateway:
        with pytest.raises(SignInError, match="401"):
            await call(gateway)


async def test_throttled_dealer_is_told_how_long_to_wait(venues):
    limit = RateLimit(1, seconds=lambda: 0)
    async with serving(Bench(venues).exchange, USERS, limit=limit) as url, gateway_to(url) as link:
        await link.sign_in()
        with pytest.raises(LinkError, match="429") as caught:
            await link.send(ORDER)
    assert caught.value.retry_after == 1


@pytest.mark.parametrize(("asked", "pause"), [("7", 7), ("9" * 400, 60), ("-1", 0), ("nan", 0)])
async def test_pause_that_is_asked_for_is_kept_within_reason(asked, pause):
    error = await failure(CALLS["sign-in"], answer(429, Retry_After=asked))
    assert error.retry_after == pause


@every_call
@pytest.mark.parametrize(
    "reply",
    [
        answer(500),
        answer(503, b"<html>down</html>"),
        answer(200, b"<html>\xff\xfe</html>"),
        answer(200, b"[" * 5000),
        answer(200, b'{"head"', Content_Length=50),
        answer(200, gzip.compress(b"{}"), Content_Encoding="gzip"),
        b"\x00\x01 no HTTP at all\r\n\r\n",
        b"",
    ],
    ids=["500", "503", "html", "nested", "cut", "packed", "garbage", "nothing"],
)
async def test_unusable_answer_is_a_passing_fault_of_the_link(call, reply):
    error = await failure(call, reply)
    assert type(error) is LinkError and str(error).isprintable()


async def test_order_that_the_exchange_cannot_read_is_rejected_not_unknown():
    refusal = answer(422, f"bad\x1b[2J {TOKEN}".encode())
    async with scripted(refusal) as (url, _), gateway_to(url) as gateway:
        (violation,) = (await gateway.send(ORDER)).violations
    assert str(violation.message) == "The exchange could not read it: bad [2J [secret]"


@pytest.mark.parametrize("rest", [frame(2)[:30], frame(2)[:-1]])
async def test_message_that_is_cut_short_is_never_delivered(rest):
    async with scripted(STREAM, frame(1), rest) as (url, _), gateway_to(url) as gateway:
        assert [batch.through async for batch in gateway.events(0)] == [1]


async def test_garbage_on_the_stream_breaks_the_link():
    error = await failure(CALLS["events"], STREAM, b": remark\n\ndata: {oops\n\n")
    assert "cannot be read" in str(error)


async def test_huge_answer_is_refused():
    error = await failure(CALLS["order"], answer(), *[b" " * 2**16] * 40)
    assert "over 1 MB" in str(error)


async def test_stream_may_be_long_but_no_message_may(monkeypatch):
    monkeypatch.setattr(module, "BATCH_BYTES", 2**20)
    padded = [b":" + b" " * 2**18 + b"\n" + frame(n) for n in range(1, 9)]
    async with scripted(STREAM, *padded, b"data: " + b"1" * 2**21) as (url, _):
        seen = []
        async with gateway_to(url) as gateway:
            with pytest.raises(LinkError, match="over 1 MB"):
                async for batch in gateway.events(0):
                    seen.append(batch.through)
    assert seen == [1, 2, 3, 4, 5, 6, 7, 8]


@every_call
async def test_token_never_follows_a_redirect(call):
    async with scripted(welcome()) as (elsewhere, heard):
        error = await failure(call, answer(307, Location=f"{elsewhere}/v1/session"))
    assert "redirects" in str(error) and heard == []


async def test_token_never_goes_to_a_proxy_in_the_environment(monkeypatch):
    async with scripted(answer(502)) as (proxy, heard), scripted(welcome()) as (url, _):
        monkeypatch.setenv("http_proxy", proxy)
        monkeypatch.setenv("no_proxy", "")
        async with gateway_to(url) as gateway:
            assert (await gateway.sign_in()).user.name == "dealer"
    assert heard == []


@pytest.mark.parametrize("token", ["sesame\r\nX: 1", "sesameｘ", "sesame\0", "sesame "])
async def test_odd_token_is_neither_sent_nor_echoed(token):
    async with scripted(welcome()) as (url, heard), gateway_to(url, token) as gateway:
        with pytest.raises(SignInError) as caught:
            await gateway.sign_in()
    assert heard == [] and "sesame" not in str(caught.value)


async def test_token_that_a_server_repeats_is_masked():
    error = await failure(CALLS["sign-in"], f"{TOKEN}\r\n\r\n".encode())
    assert "[secret]" in str(error) and TOKEN not in "".join(traceback.format_exception(error))


async def test_line_separators_in_a_name_survive_the_practice_exchange(venues):
    bench, account = Bench(venues), Account("C9", AccountKind.CUSTOMER, name=ODD_NAME)
    assert bench.send(SaveAccount(details=account)) == []
    async with (
        serving(bench.exchange, USERS) as url,
        gateway_to(url) as gateway,
        aclosing(gateway.events(0)) as batches,
    ):
        assert (await anext(batches)).events[-1].event.details.name == ODD_NAME


async def test_line_separators_survive_a_server_that_leaves_them_raw():
    account = Account("C9", AccountKind.CUSTOMER, name=ODD_NAME)
    data = frame(1, AccountSaved(at=tokyo("15T10:00"), details=account))
    assert "\u2028".encode() in data
    async with scripted(STREAM, data) as (url, _), gateway_to(url) as gateway:
        (batch,) = [batch async for batch in gateway.events(0)]
    assert batch.events[0].event.details.name == ODD_NAME


@every_call
async def test_absent_exchange_and_closed_gateway_are_faults_of_the_link(call):
    async with nobody() as url, gateway_to(url) as gateway:
        with pytest.raises(LinkError, match=r"cannot connect: .*refused"):
            await call(gateway)
    with pytest.raises(LinkError, match="closed"):
        await call(gateway)
