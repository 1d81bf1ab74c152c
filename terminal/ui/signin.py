"""Signing in: choosing and editing a profile, and entering its token."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QPushButton, QWidget

from terminal.core.text import InputError, Message, tr
from terminal.files.credentials import Credentials
from terminal.files.presets import FixedProfiles
from terminal.files.profiles import Profile, Profiles
from terminal.ui.kit import FormDialog, Label, Token, row

T = TypeVar("T")

_FILE_NAMES = {
    "ca_file": Message("Firm's CA"),
    "client_certificate": Message("Client certificate"),
    "client_key": Message("Client key"),
}
_log = logging.getLogger(__name__)


class Keyring(Protocol):
    async def exists(self) -> bool: ...

    async def recall(self, profile: Profile) -> Credentials | None: ...

    async def remember(self, profile: Profile, credentials: Credentials) -> bool: ...

    async def forget(self, profile: Profile) -> None: ...


class Doorman(Protocol):
    @property
    def profiles(self) -> Profiles: ...

    @property
    def keyring(self) -> Keyring: ...

    def needs_passphrase(self, profile: Profile) -> bool: ...

    async def test(self, profile: Profile, credentials: Credentials) -> str:
        """Signs in and out, and says as whom. Raises InputError with the reason why not."""


@dataclass(frozen=True, slots=True)
class Choice:
    profile: Profile | None = None  # None: the built-in practice exchange
    credentials: Credentials | None = None


class Entrance(Protocol):
    """The connections of one window."""

    @property
    def lacking(self) -> list[Profile]: ...

    @property
    def refused(self) -> Profile | None: ...

    def admit(self, profile: Profile, credentials: Credentials) -> None: ...


async def sign_in(
    place: Entrance, doorman: Callable[[], Doorman], parent: QWidget, given: Credentials | None
) -> bool:
    """Finds or asks for the secrets that are lacking. False if the dealer gives up."""
    for profile in place.lacking:
        credentials, given = given or await doorman().keyring.recall(profile), None
        if not (credentials := credentials or await ask_secret(profile, doorman(), parent)):
            return False
        place.admit(profile, credentials)
    return True


async def ask_secret(profile: Profile, doorman: Doorman, parent: QWidget) -> Credentials | None:
    choice = await SignInDialog(doorman, parent, only=profile).ask()
    return choice.credentials if choice else None


class _Asking(FormDialog, Generic[T]):
    """Does one thing at a time in the background, and says how it went."""

    def __init__(self, title: str, confirm: str, text: str, parent: QWidget | None) -> None:
        super().__init__(title, confirm, text)
        self.setParent(parent, Qt.WindowType.Dialog)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)  # it may be the only window
        self.setMinimumWidth(520)
        self.status = Label(wrap=True)
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.body.insertWidget(self.body.count() - 1, self.status, 1)
        self._answer: T | None = None
        self._work: asyncio.Task[None] | None = None

    async def ask(self) -> T | None:
        """None if cancelled. It is not modal, so the kill switch stays within reach."""
        closed = asyncio.Event()
        self.finished.connect(lambda _: closed.set())
        self.show()
        try:
            await closed.wait()
        finally:
            self._drop_work()
            self.hide()
            self.deleteLater()
        if self._work:
            await asyncio.wait([self._work])  # until it has hung up
        return self._answer

    def _give(self, answer: T) -> None:
        self._answer = answer
        self.done(self.DialogCode.Accepted)

    def _start(self, work: Callable[[], Awaitable[object]]) -> None:
        async def run() -> None:
            try:
                await work()
            except InputError as error:
                self._say(f"✕ {error}", Token.ERROR)
            except Exception as error:
                _log.exception("The sign-in failed")
                cause = type(error).__name__
                text = tr("Unexpected error: {error}. The log file has the details.", error=cause)
                self._say(f"✕ {text}", Token.ERROR)

        self._drop_work()
        self._work = asyncio.ensure_future(run())

    def _drop_work(self) -> None:
        if self._work:
            self._work.cancel()

    def _say(self, text: str, tone: Token | None = None) -> None:
        self.status.say(text, tone)
        self.body.activate()
        self.resize(self.width(), self.body.totalHeightForWidth(self.width()))


class SignInDialog(_Asking[Choice]):
    def __init__(
        self, doorman: Doorman, parent: QWidget | None = None, only: Profile | None = None
    ) -> None:
        """With `only`, the profile is settled and just its token is asked for."""
        super().__init__(tr("Connect to an exchange"), tr("Connect"), "", parent)
        self._doorman, self._only = doorman, only
        self._profile: Profile | None = None
        self.names, self.where, self.kind = QComboBox(), Label(), Label(bold=True)
        self.token, self.passphrase = _secret_field(), _secret_field()
        self.remember = QCheckBox(tr("Remember in the system keyring"))
        self.new = _button(tr("New…"), lambda: self._start(lambda: self._edit(None)))
        self.edit = _button(tr("Edit…"), lambda: self._start(lambda: self._edit(self._profile)))
        self.test = _button(tr("Test"), lambda: self._start(self._sign_in))
        self.names.setAccessibleName(tr("Profile"))
        editing = (
            () if only or isinstance(doorman.profiles, FixedProfiles) else (self.new, self.edit)
        )
        self.add(tr("Profile"), _beside(self.names, *editing))
        self.add(tr("Exchange"), _beside(self.where, self.kind))
        self.add(tr("Token"), self.token)
        self.add(tr("Key's passphrase"), self.passphrase)
        self._extras = _beside(self.remember, self.test)
        self.form.addRow("", self._extras)
        self.names.setEnabled(only is None)
        self.names.activated.connect(lambda _: self._choose())
        self._list(None)

    def accept(self) -> None:
        self._start(self._connect)

    def _list(self, chosen: str | None) -> None:
        self.names.clear()
        for name in [self._only.name] if self._only else self._doorman.profiles.names():
            self.names.addItem(name, name)
        if not self._only:
            self.names.addItem(tr("Built-in practice exchange"))
        self.names.setCurrentIndex(max(0, self.names.findData(chosen)) if chosen else 0)
        self._choose()

    def _choose(self) -> None:
        """What was typed for one exchange is never offered to another."""
        self._drop_work()
        self._profile, name = None, self.names.currentData()
        self.token.clear()
        self.passphrase.clear()
        self.remember.setChecked(False)
        self.remember.setEnabled(False)
        problem, encrypted = "", False
        try:
            if name is not None:
                self._profile = self._only or self._doorman.profiles.find(name)
                encrypted = self._doorman.needs_passphrase(self._profile)
        except InputError as error:
            problem = f"✕ {error}"
        profile, usable = self._profile, not problem
        self.where.say(f"{profile.user} · {profile.address}" if profile else tr("On this computer"))
        if profile and not profile.practice:
            self.kind.say(tr("LIVE"), Token.ERROR)
        else:
            self.kind.say(tr("PRACTICE"), Token.WARNING)
        self.form.setRowVisible(1, bool(profile) or usable)
        secret = profile is not None and (profile.needs_token or encrypted)
        self.form.setRowVisible(self.token, bool(profile and profile.needs_token) and usable)
        self._name_token(tr("Password") if profile and profile.fix else tr("Token"))
        self.remember.setVisible(secret)
        self.form.setRowVisible(self._extras, bool(profile) and usable)
        self.form.setRowVisible(self.passphrase, encrypted)
        self.edit.setEnabled(profile is not None and profile.protocol == "http")
        self.confirm.setEnabled(usable)
        self._say(problem, Token.ERROR)
        if profile and usable and secret:
            self.token.setFocus()
            self._start(lambda: self._recall(profile))

    def _name_token(self, name: str) -> None:
        self.token.setAccessibleName(name)
        if isinstance(label := self.form.labelForField(self.token), Label):
            label.setText(name)

    async def _recall(self, profile: Profile) -> None:
        if not await self._doorman.keyring.exists():
            text = tr("This computer has no keyring, so the token is asked for each time.")
            self._say(text, Token.MUTED)
            return
        kept = await self._doorman.keyring.recall(profile)
        self.remember.setEnabled(True)
        self.remember.setChecked(kept is not None)
        if kept and not self.token.text():
            self.token.setText(kept.token)
            self.passphrase.setText(kept.passphrase or "")

    async def _edit(self, profile: Profile | None) -> None:
        editor = ProfileDialog(self._doorman.profiles, profile, self)
        editor.setWindowModality(Qt.WindowModality.WindowModal)
        if saved := await editor.ask():
            self._list(saved.name)

    async def _sign_in(self) -> Credentials:
        assert self._profile
        optional = not self._profile.needs_token
        credentials = Credentials(self.token.text(), self.passphrase.text() or None, optional)
        self._say(tr("Signing in…"), Token.MUTED)
        self.token.selectAll()  # so that a second try replaces it
        self._say(f"✓ {await self._doorman.test(self._profile, credentials)}", Token.OK)
        return credentials

    async def _connect(self) -> None:
        profile, keyring = self._profile, self._doorman.keyring
        if profile is None:
            self._give(Choice())
            return
        credentials = await self._sign_in()
        if not self.remember.isChecked():
            if self.remember.isEnabled():
                await keyring.forget(profile)
        elif not await keyring.remember(profile, credentials):
            self.remember.setChecked(False)
            raise InputError(tr("The keyring did not take the token. Connect again to go without."))
        self._give(Choice(profile, credentials))


class ProfileDialog(_Asking[Profile]):
    def __init__(self, profiles: Profiles, profile: Profile | None, parent: QWidget | None) -> None:
        title = tr("Edit the profile") if profile else tr("New profile")
        text = tr("A profile never holds a secret. The certificates are optional.")
        super().__init__(title, tr("Save"), text, parent)
        self._profiles, self._is_new = profiles, profile is None
        self.name, self.kind = QLineEdit(), QComboBox()
        self.fields = {key: QLineEdit() for key in ("url", "user", *_FILE_NAMES)}
        self.fields["url"].setPlaceholderText("https://host:port")
        self.kind.addItems([tr("Practice on this computer, else live"), tr("Practice"), tr("Live")])
        self.add(tr("Name"), self.name)
        self.add(tr("Address"), self.fields["url"])
        self.add(tr("User"), self.fields["user"])
        self.add(tr("Exchange"), self.kind)
        for key, name in _FILE_NAMES.items():
            self._add_file(name, self.fields[key])
        if profile:
            self.name.setText(profile.name)
            self.name.setEnabled(False)  # its journal goes by this name
            self.kind.setCurrentIndex(1 if profile.practice else 2)
            self.fields["url"].setText(profile.address)
            self.fields["user"].setText(profile.user)
            for key in _FILE_NAMES:
                self.fields[key].setText(str(getattr(profile.tls, key) or ""))

    def accept(self) -> None:
        self._start(self._save)

    async def _save(self) -> None:
        name, table = self.name.text().strip(), dict[str, object](protocol="http")
        if self._is_new and name.casefold() in map(str.casefold, self._profiles.names()):
            raise InputError(tr("There is a profile called “{name}” already.", name=name))
        table |= {key: text for key, field in self.fields.items() if (text := field.text().strip())}
        if self.kind.currentIndex():
            table["practice"] = self.kind.currentIndex() == 1
        self._give(await asyncio.to_thread(self._profiles.save, name, table))

    def _add_file(self, name: Message, field: QLineEdit) -> None:
        def browse() -> None:
            chooser = QFileDialog(self, str(name), str(Path(field.text()).parent))
            chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            chooser.setFileMode(QFileDialog.FileMode.ExistingFile)
            chooser.fileSelected.connect(field.setText)
            chooser.open()

        field.setAccessibleName(str(name))
        self.add(name, _beside(field, _button(tr("Browse…"), browse)))


def _secret_field() -> QLineEdit:
    field = QLineEdit()
    field.setEchoMode(QLineEdit.EchoMode.Password)
    return field


def _button(text: str, act: Callable[[], None]) -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: act())
    return made


def _beside(first: QWidget, *others: QWidget) -> QWidget:
    """One form field made of several widgets, of which the first stretches."""
    holder, layout = QWidget(), row(first, *others)
    layout.setStretch(0, 1)
    holder.setLayout(layout)
    holder.setFocusProxy(first)
    return holder
