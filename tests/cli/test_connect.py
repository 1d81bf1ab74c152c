import asyncio
import json
import os

import pytest

from terminal.cli.main import main
from terminal.practice.server import serving
from tests.gateways.peers import TOKEN, USERS, MemoryKeyring, nobody, scripted
from tests.practice.bench import Bench


@pytest.fixture(autouse=True)
def keyring(monkeypatch):
    backend = MemoryKeyring()
    backend.priority = 1
    monkeypatch.setattr("keyring.get_keyring", lambda: backend)
    return backend


@pytest.fixture
async def url(venues):
    async with serving(Bench(venues).exchange, USERS) as url:
        yield url


@pytest.fixture
def connect(tmp_path, monkeypatch, capsys):
    async def connect(url, *words, typed=f"{TOKEN}\r\n", more=""):
        """With `typed` None, standard input stays open and silent."""
        path = tmp_path / "firm.toml"
        path.write_text(f'protocol = "http"\nurl = "{url}"\nuser = "dealer"\n{more}')
        reading, writing = os.pipe()
        with os.fdopen(reading) as stdin, os.fdopen(writing, "wb") as keyboard:
            if typed is not None:
                keyboard.write(typed.encode())
                keyboard.close()
            monkeypatch.setattr("sys.stdin", stdin)
            words = ["connect", str(path), "--json", "--data-dir", str(tmp_path), *words]
            status = await asyncio.to_thread(main, words)
        out, err = capsys.readouterr()
        assert "c0ffee" not in out + err
        return status, json.loads(out) if out else err

    return connect


async def test_good_profile_signs_in_and_keeps_nothing(connect, url, keyring):
    detail = "Signed in to a practice exchange as dealer (Dealer) of member M1."
    assert await connect(url) == (0, {"connected": True, "protocol": "http", "detail": detail})
    assert keyring.kept == {}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"typed": "c0ffee-wrong"}, "401"),
        ({"typed": "c0ffee-supervisor-token"}, "belongs to supervisor"),
        ({"more": "practice = false"}, "the profile is for live trading"),
        ({"typed": ""}, "No token was given"),
        ({"typed": None}, "No token was given"),
    ],
)
async def test_refusal_says_why(connect, url, monkeypatch, options, cause):
    if options.get("typed", "") is None:
        monkeypatch.setattr("terminal.cli.prompts.PATIENCE_SECONDS", 0.01)
    status, result = await connect(url, **options)
    assert (status, result["connected"]) == (1, False) and cause in result["detail"]


async def test_absent_exchange_is_reported_even_with_no_token(connect):
    async with nobody() as url:
        status, result = await connect(url, typed="")
    assert status == 1 and "cannot connect" in result["detail"]


async def test_silent_exchange_is_given_up_on(connect, monkeypatch):
    monkeypatch.setattr("terminal.cli.connection.PATIENCE_SECONDS", 0.05)
    async with scripted(hang_up=False) as (url, _):
        status, result = await connect(url)
    assert status == 1 and "no answer" in result["detail"]


async def test_profile_with_a_secret_is_unusable(connect, url):
    status, complaint = await connect(url, more=f'token = "{TOKEN}"')
    assert status == 2 and "firm.toml, key “token”" in complaint


async def test_only_a_token_that_worked_is_remembered(connect, url, keyring):
    await connect(url, "--remember", typed="c0ffee-wrong")
    assert keyring.kept == {}
    await connect(url, "--remember")
    assert (await connect(url, typed=""))[0] == 0
    assert (await connect(url, "--forget", typed=""))[0] == 1


async def test_remembering_with_no_keyring_says_so(connect, url, keyring):
    keyring.priority = 0
    status, result = await connect(url, "--remember")
    assert status == 0 and "not kept" in result["detail"]
