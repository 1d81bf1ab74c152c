import asyncio

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from terminal.cli.doorman import Doorman
from terminal.files.credentials import Credentials
from terminal.files.folder import DataFolder
from terminal.gateways.secrets import Keyring
from terminal.practice.server import serving
from terminal.ui.signin import Choice, ProfileDialog, SignInDialog
from tests.gateways.peers import TOKEN, USERS, MemoryKeyring, scripted

# The offscreen platform says this of any dialog that grows.
pytestmark = pytest.mark.qt_log_ignore(".*propagateSizeHints", extend=True)


@pytest.fixture
async def doorman(qapp, exchange, tmp_path):
    doorman = Doorman(DataFolder(tmp_path), Keyring(MemoryKeyring()))
    async with serving(exchange, USERS) as url:
        firm = doorman.profiles.save("firm", {"protocol": "http", "url": url, "user": "dealer"})
        await doorman.test(firm, Credentials(TOKEN))  # the server must start while the loop runs
        yield doorman


@pytest.fixture
def ask(until):
    async def ask(dialog):
        answer = asyncio.ensure_future(dialog.ask())
        await until(dialog.isVisible)
        return dialog, answer

    return ask


def enter(field, text):
    field.clear()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


async def test_wrong_token_is_explained_and_the_right_one_remembered(doorman, ask, until):
    dialog, answer = await ask(SignInDialog(doorman))
    await until(dialog.remember.isEnabled)
    dialog.remember.click()
    enter(dialog.token, "c0ffee-wrong")
    await until(lambda: "refused the sign-in" in dialog.status.text())
    profile = doorman.profiles.find("firm")
    assert await doorman.keyring.recall(profile) is None
    enter(dialog.token, TOKEN)
    assert await answer == Choice(profile, Credentials(TOKEN))
    assert await doorman.keyring.recall(profile) == Credentials(TOKEN)


async def test_remembered_token_is_offered_tested_and_forgotten(doorman, ask, until):
    profile = doorman.profiles.find("firm")
    await doorman.keyring.remember(profile, Credentials(TOKEN))
    dialog, answer = await ask(SignInDialog(doorman, only=profile))
    await until(dialog.remember.isChecked)
    assert TOKEN not in dialog.token.displayText()
    dialog.test.click()
    await until(lambda: "as dealer" in dialog.status.text())
    assert not answer.done()
    dialog.remember.click()
    dialog.confirm.click()
    assert (await answer).profile == profile
    assert await doorman.keyring.recall(profile) is None


async def test_new_live_profile_must_use_tls_and_gets_no_old_token(doorman, ask, until):
    dialog, answer = await ask(SignInDialog(doorman))
    dialog.token.setText(TOKEN)
    dialog.new.click()
    editor = await until(lambda: dialog.findChild(ProfileDialog))
    editor.fields["user"].setText("dealer")
    editor.fields["url"].setText("http://exchange.invalid")
    for name, complaint in (("FIRM", "already"), ("../up", "name"), ("tokyo", "verified TLS")):
        enter(editor.name, name)
        await until(lambda complaint=complaint: complaint in editor.status.text())
    enter(editor.fields["url"], "https://exchange.invalid")
    await until(lambda: dialog.names.currentText() == "tokyo")
    assert (dialog.kind.text(), dialog.token.text()) == ("LIVE", "")
    await until(dialog.remember.isEnabled)
    dialog.cancel.click()
    assert await answer is None
    assert doorman.profiles.names() == ["firm", "tokyo"]


async def test_edited_profile_is_saved(doorman, ask):
    before = doorman.profiles.find("firm")
    editor, answer = await ask(ProfileDialog(doorman.profiles, before, None))
    enter(editor.fields["user"], "supervisor")
    after = await answer
    assert (after.user, after.address, after.practice) == ("supervisor", before.address, True)
    assert doorman.profiles.find("firm") == after


async def test_broken_profile_is_named_and_practice_is_still_there(doorman, ask):
    doorman.profiles.path("broken").write_text("protocol = http")
    dialog, answer = await ask(SignInDialog(doorman))
    assert "broken.toml" in dialog.status.text() and not dialog.confirm.isEnabled()
    QTest.keyClick(dialog.names, Qt.Key.Key_End)
    dialog.confirm.click()
    assert await answer == Choice(None, None)


async def test_dealer_can_give_up_on_a_silent_exchange(doorman, ask, until):
    async with scripted(hang_up=False) as (url, heard):
        silent = doorman.profiles.save("silent", {"protocol": "http", "url": url, "user": "dealer"})
        dialog, answer = await ask(SignInDialog(doorman, only=silent))
        enter(dialog.token, TOKEN)
        await until(lambda: heard)
        dialog.cancel.click()
        assert await answer is None
