import threading

from terminal.files.credentials import Credentials
from terminal.gateways.secrets import Keyring
from tests.gateways.peers import TOKEN, MemoryKeyring, profile_at

URL, MINE = "https://exchange.invalid", Credentials(TOKEN, "open sesame")


async def test_token_is_recalled_only_for_its_address_and_user(tmp_path):
    keyring, profile = Keyring(MemoryKeyring()), profile_at(tmp_path, URL)
    assert await keyring.remember(profile, MINE)
    assert await keyring.recall(profile) == MINE
    assert await keyring.recall(profile_at(tmp_path, f"{URL}:8443")) is None
    assert await keyring.recall(profile_at(tmp_path, URL, user="supervisor")) is None
    await keyring.forget(profile)
    assert await keyring.recall(profile) is None


async def test_having_no_keyring_is_normal(tmp_path, monkeypatch):
    monkeypatch.setattr("keyring.get_keyring", MemoryKeyring)  # of too low a priority to count
    keyring, profile = Keyring(), profile_at(tmp_path, URL)
    assert not await keyring.exists()
    assert not await keyring.remember(profile, MINE)
    assert await keyring.recall(profile) is None


async def test_keyring_that_stays_locked_holds_nothing_up(tmp_path):
    backend, unlocked = MemoryKeyring(), threading.Event()
    backend.get_password = lambda *_: unlocked.wait() and None
    assert await Keyring(backend, patience=0.01).recall(profile_at(tmp_path, URL)) is None
    unlocked.set()


async def test_damaged_entry_is_asked_for_again(tmp_path):
    backend = MemoryKeyring()
    backend.kept[f"Kawase {URL}", "dealer"] = "{not json"
    assert await Keyring(backend).recall(profile_at(tmp_path, URL)) is None
