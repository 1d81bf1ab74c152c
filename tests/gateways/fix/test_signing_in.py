"""Passwords, TLS and `kawase connect`."""

import asyncio
import io
import json
import logging
import ssl
from contextlib import asynccontextmanager, closing, suppress

import pytest
import trustme

from terminal.cli.main import main
from tests.gateways.fix.broker import DIALECT
from tests.gateways.peers import MemoryKeyring, nobody

FIRM = trustme.CA()
PASSWORD = "open-sesame-77"
SIGN_INS = [("FIX.4.4", 'username = "u1"\n'), ("FIX.4.2", 'authentication = "raw-data"\n')]


@pytest.fixture
def connect(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("keyring.get_keyring", MemoryKeyring)

    async def connect(profile, *words, typed=""):
        path, keys = tmp_path / "broker.toml", tmp_path / "typed"
        path.write_text(profile)
        keys.write_text(typed)
        with io.FileIO(keys) as raw:
            monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(raw)))
            words = ["connect", str(path), "--json", "--data-dir", str(tmp_path / "data"), *words]
            status = await asyncio.to_thread(main, words)
        out, err = capsys.readouterr()
        assert PASSWORD not in out + err
        return status, json.loads(out)["detail"] if out else err

    return connect


@asynccontextmanager
async def behind_tls(broker, authority=FIRM, name="127.0.0.1"):
    """Yields a profile for a TLS port in front of the broker."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)

    async def pump(reader, writer):
        with closing(writer), suppress(OSError):
            while data := await reader.read(4096):
                writer.write(data)

    async def serve(reader, writer):
        inner = await asyncio.open_connection("127.0.0.1", broker.port)
        await asyncio.gather(pump(reader, inner[1]), pump(inner[0], writer))

    async with await asyncio.start_server(serve, "127.0.0.1", 0, ssl=context) as server:
        port = server.sockets[0].getsockname()[1]
        profile = broker.profile(f'ca_file = "ca.pem"\n{DIALECT}')
        yield profile.replace(f"port = {broker.port}", f"port = {port}")


@pytest.mark.parametrize(("version", "keys"), SIGN_INS)
async def test_password_reaches_the_broker_and_no_viewer_log_or_file(site, caplog, version, keys):
    caplog.set_level(logging.INFO, "terminal")
    broker = await site.broker(version)
    await broker(f"password {PASSWORD}")
    terminal = await site.terminal(broker, keys + DIALECT, password=PASSWORD)
    await terminal.stop()
    passages = terminal.gateway.traffic.passages(routine=True)
    assert PASSWORD in broker.got("A")[0]["raw"]
    assert "=****|" in passages[0].text and "=****|" in caplog.text
    assert PASSWORD not in repr([(x.text, x.lines()) for x in passages]) + caplog.text
    files = [path for path in (site.folder / broker.sender).rglob("*") if path.is_file()]
    assert files and not [path for path in files if PASSWORD.encode() in path.read_bytes()]


async def test_connect_reports_a_wrong_password_and_then_the_session_and_prices(site, connect):
    broker = await site.broker()
    await broker(f"password {PASSWORD}")
    profile = broker.profile(
        'username = "u1"\n' + DIALECT.replace("[acc", '"TFX:EUR/JPY" = "NOSUCH"\n[acc')
    )
    status, detail = await connect(profile, typed="wrong-one\n")
    assert (status, "wrong password" in detail, len(broker.got("A"))) == (1, True, 1)
    status, detail = await connect(profile, typed=f"{PASSWORD}\n")
    assert status == 0
    assert detail.endswith(
        "BROKER is up. Contracts with prices: 1 of 2. No prices came for TFX:EUR/JPY."
    )
    assert broker.heard[-1][35] == "5"


async def test_connect_sets_the_sequence_numbers(site, connect):
    broker = await site.broker()
    assert (await connect(broker.profile(""), "--sequence", "40", "1"))[0] == 0
    assert broker.got("A")[0][34] == "40"


async def test_connect_names_the_cause_of_a_failure(site, connect):
    broker = await site.broker()
    status, detail = await connect(broker.profile().replace("BROKER", "OTHER"))
    assert (status, "check version, sender and target" in detail) == (1, True)
    async with nobody() as url:
        closed = broker.profile().replace(f"= {broker.port}", f"= {url.rpartition(':')[2]}")
        assert await connect(closed) == (1, "Not signed in: cannot connect: Connection refused.")
    status, detail = await connect(broker.profile().replace("USD/JPY", "USD/JPX"))
    assert (status, "symbols.TFX:USD/JPX" in detail, "Did you mean" in detail) == (2, True, True)


async def test_only_a_broker_with_a_trusted_certificate_for_its_name_gets_a_logon(site, connect):
    broker = await site.broker()
    FIRM.cert_pem.write_to_path(site.folder / "ca.pem")
    for server, cause in (
        ({"authority": trustme.CA()}, "not trusted"),
        ({"name": "x.invalid"}, "mismatch"),
    ):
        async with behind_tls(broker, **server) as profile:
            status, detail = await connect(profile)
        assert (status, cause in detail, broker.heard) == (1, True, [])
    async with behind_tls(broker) as profile:
        status, detail = await connect(profile)
    assert (status, "Contracts with prices: 1 of 1." in detail) == (0, True)
