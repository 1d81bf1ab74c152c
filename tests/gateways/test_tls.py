import ssl

import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from terminal.cli.connection import visit
from terminal.core.text import InputError
from terminal.desk.gateway import LinkError, SignInError
from terminal.files.credentials import Credentials
from terminal.gateways.tls import client_context, needs_passphrase
from tests.gateways.peers import TOKEN, profile_at, scripted, welcome

FIRM = trustme.CA()
CLIENT = {"ca_file": "ca.pem", "client_certificate": "me.pem", "client_key": "me.key"}
UNUSED = "https://exchange.invalid"  # for profiles that are only read


@pytest.fixture
def folder(tmp_path):
    FIRM.cert_pem.write_to_path(tmp_path / "ca.pem")
    me = FIRM.issue_cert("dealer.invalid")
    me.cert_chain_pems[0].write_to_path(tmp_path / "me.pem")
    me.private_key_pem.write_to_path(tmp_path / "me.key")
    locked = serialization.load_pem_private_key(me.private_key_pem.bytes(), None).private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.PKCS8,
        serialization.BestAvailableEncryption("合言葉 here".encode()),
    )
    (tmp_path / "locked.key").write_bytes(locked)
    return tmp_path


def exchange(authority=FIRM, name="127.0.0.1", *, wants_client=False):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)
    if wants_client:
        context.verify_mode = ssl.CERT_REQUIRED
        FIRM.configure_trust(context)
    return scripted(welcome(), tls=context)


@pytest.mark.parametrize("saved_as", ["ascii", "utf-8-sig", "utf-16", "der"])
async def test_firms_own_authority_is_trusted(folder, saved_as):
    pem = FIRM.cert_pem.bytes().decode()
    data = ssl.PEM_cert_to_DER_cert(pem) if saved_as == "der" else pem.encode(saved_as)
    (folder / "ca.pem").write_bytes(data)
    async with exchange() as (url, _):
        greeting = (
            await visit(profile_at(folder, url, ca_file="ca.pem"), Credentials(TOKEN))
        ).welcome
    assert greeting.user.name == "dealer"


@pytest.mark.parametrize(
    ("server", "keys", "cause"),
    [
        ({"authority": trustme.CA()}, {"ca_file": "ca.pem"}, "not trusted"),
        ({"name": "other.invalid"}, {"ca_file": "ca.pem"}, "mismatch"),
        ({}, {}, "not trusted"),
    ],
    ids=["another authority", "another host", "unknown to the system"],
)
async def test_unproven_exchange_never_sees_the_token(folder, server, keys, cause):
    async with exchange(**server) as (url, heard):
        with pytest.raises(SignInError, match=cause):
            await visit(profile_at(folder, url, **keys), Credentials(TOKEN))
    assert heard == []


async def test_exchange_that_wants_a_client_certificate_gets_it(folder):
    async with exchange(wants_client=True) as (url, heard):
        with pytest.raises(LinkError):
            await visit(profile_at(folder, url, ca_file="ca.pem"), Credentials(TOKEN))
        assert heard == []
        assert (await visit(profile_at(folder, url, **CLIENT), Credentials(TOKEN))).welcome.practice


async def test_encrypted_key_needs_its_passphrase(folder):
    async with exchange(wants_client=True) as (url, _):
        profile = profile_at(folder, url, **CLIENT | {"client_key": "locked.key"})
        assert needs_passphrase(profile)
        assert not needs_passphrase(profile_at(folder, url, **CLIENT))
        for wrong in (None, "wrong", "x" * 5000):
            with pytest.raises(InputError, match=r"locked\.key.*passphrase"):
                await visit(profile, Credentials(TOKEN, wrong))
        assert (await visit(profile, Credentials(TOKEN, "合言葉 here"))).welcome.practice


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"ca_file": "absent.pem"}, "absent.pem: there is no such file"),
        ({"ca_file": "me.key"}, "me.key: this holds no PEM or DER certificate"),
        ({"client_key": "absent.key"}, "absent.key: there is no such file"),
        ({"client_certificate": "ca.pem"}, "me.key: the client key cannot be used"),
    ],
)
def test_unusable_certificate_file_is_named(folder, keys, cause):
    with pytest.raises(InputError, match=cause):
        client_context(profile_at(folder, UNUSED, **CLIENT | keys))
