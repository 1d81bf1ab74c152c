"""`kawase exchange` and the terminal's child, as real processes."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import httpx
import pytest

from terminal.api.messages import MarketBatch, Welcome
from terminal.cli.practice_process import PracticeProcess
from tests.practice.bench import place, tokyo

ROOT = Path(__file__).resolve().parents[2]
AT = "2026-12-15T10:00+09:00"


def eventually(ask):
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline:
        try:
            if answer := ask():
                return answer
        except httpx.TransportError:
            pass
        time.sleep(0.02)
    raise AssertionError("it never happened")


def client(url, token):
    headers = {"Authorization": f"Bearer {token}"}
    return httpx.Client(base_url=url, headers=headers, verify=False, trust_env=False, timeout=30)


def welcome(http):
    return Welcome.model_validate_json(eventually(lambda: http.get("/v1/session")).content)


def is_gone(http):
    try:
        http.get("/v1/session")
    except httpx.ConnectError:
        return True
    return False


@contextmanager
def running(*words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.PIPE}
    with subprocess.Popen([sys.executable, *words], cwd=ROOT, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def alone(folder, *words):
    return running("-m", "terminal", "exchange", "--data-dir", str(folder), *words)


def test_alone_it_quotes_prints_tokens_once_and_keeps_only_their_digests(tmp_path):
    with alone(tmp_path, "--json", "--at", AT) as process:
        started = json.loads(process.stdout.readline())
        token = started["tokens"]["m2-dealer"]
        with client(started["url"], token) as http:
            first = welcome(http)
            with http.stream("GET", "/v1/market") as response:
                lines = filter(None, response.iter_lines())
                batches = (MarketBatch.model_validate_json(line[6:]) for line in lines)
                assert any(depth.mid for batch in batches for depth in batch.depths)
        assert (first.user.name, first.user.member) == ("m2-dealer", "M2")
        with alone(tmp_path) as second:
            assert "another practice exchange" in second.stderr.read()
            assert second.wait() == 2
    with alone(tmp_path) as process:
        with client(process.stdout.readline().strip(), token) as http:
            again = welcome(http)
        process.terminate()
        assert process.stdout.read() == ""
    assert again.exchange == first.exchange
    assert first.now < again.now < first.now + timedelta(minutes=5)
    assert not any(token.encode() in file.read_bytes() for file in tmp_path.glob("exchange/*"))


def test_child_that_is_killed_comes_back_with_its_port_orders_and_clock(tmp_path):
    practice = PracticeProcess(tmp_path, at=tokyo("15T10:00"))
    try:
        with client(practice.url, practice.token) as http:
            first = welcome(http)
            order = place("a", "buy", 1, type="trigger-market", trigger="999", duration="week")
            reply = http.post("/v1/orders/place", content=order.model_dump_json()).json()
            assert reply["violations"] == []
            http.post("/v1/practice/clock", json={"to": tokyo("16T07:00").isoformat()})
            pid = practice.pid
            os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            eventually(lambda: practice.pid != pid)
            again = welcome(http)
            assert again.exchange == first.exchange
            assert tokyo("16T07:00") <= again.now < tokyo("16T07:45")  # still closed
            assert http.get("/v1/snapshot").json()["books"]["orders"]["a"]["status"] == "working"
            practice.stop()
            assert is_gone(http)
    finally:
        practice.stop()
    assert practice.problem is None
    assert (tmp_path / "practice" / "exchange" / "state.sqlite").exists()


def test_child_dies_with_a_terminal_that_is_killed(tmp_path):
    terminal = (
        "import sys; from terminal.cli.practice_process import PracticeProcess;"
        "p = PracticeProcess(sys.argv[1]);"
        "heavy = {'fastapi', 'pydantic', 'terminal.practice'} & set(sys.modules);"
        "print(p.url, p.token, len(heavy), flush=True); input()"
    )
    with running("-c", terminal, str(tmp_path)) as process:
        url, token, heavy_imports = process.stdout.readline().split()
        with client(url, token) as http:
            assert (welcome(http).user.name, heavy_imports) == ("supervisor", "0")
            process.kill()
            eventually(lambda: is_gone(http))


@pytest.mark.parametrize("option", ["quotes", "settlements"])
def test_unusable_file_is_the_childs_problem(tmp_path, option):
    file = tmp_path / "USDJPY ノート.csv"
    file.write_text("nothing,of,use\nat,all,here\n")
    practice = PracticeProcess(tmp_path, **{option: [file] if option == "quotes" else file})
    try:
        problem = eventually(lambda: practice.problem)
    finally:
        practice.stop()
    assert file.name in problem and "Traceback" not in problem
