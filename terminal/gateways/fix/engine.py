"""QuickFIX, for one connection of one session. Its callbacks come on its own thread.

A callback that raises ends the process, so none does.
"""

import logging
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import quickfix

from terminal.core.text import tr
from terminal.desk.gateway import LinkError, SignInError
from terminal.files.fix_profile import FixSession
from terminal.gateways.fix.dictionary import dictionary
from terminal.gateways.fix.fields import Draft, Fields
from terminal.gateways.fix.tags import Tag, Type

_SETTINGS = {
    "ConnectionType": "initiator",
    "SocketConnectHost": "127.0.0.1",
    "SocketNodelay": "Y",
    "ReconnectInterval": "86400",  # each attempt has an engine of its own
    "NonStopSession": "Y",  # its own schedule knows no zones
    # Nothing sent is kept, so a resend request gets a gap fill, and no password is on disk.
    "PersistMessages": "N",
    "UseDataDictionary": "Y",
    "AllowUnknownMsgFields": "Y",
    "ValidateUserDefinedFields": "N",
    "ValidateFieldsOutOfOrder": "N",
    "ValidateFieldsHaveValues": "N",
}
_log = logging.getLogger(__name__)
_retiring: dict[str, threading.Thread] = {}  # QuickFIX holds one session of a name at a time


class Listener(Protocol):
    def logged_on(self) -> None: ...

    def logged_off(self) -> None: ...

    def received(self, message: Fields) -> bool:
        """False if it could not be kept. It then does not count as received."""

    def sending(self, message: Fields) -> None:
        """A Logout or a Reject of the engine's own making."""


class Engine:
    def __init__(
        self,
        session: FixSession,
        port: int,
        folder: Path,
        header: Draft,
        logon: Draft,
        groups: Mapping[int, Sequence[int]],
        listener: Listener,
    ) -> None:
        """Blocks. `folder` keeps the sequence numbers."""
        if earlier := _retiring.pop(session.name, None):
            earlier.join()
        self._name, self._lock = session.name, threading.Lock()
        self._id = quickfix.SessionID(session.version, session.sender, session.target)
        if quickfix.Session.doesSessionExist(self._id):
            raise SignInError(tr("the FIX session {name} is in use already", name=session.name))
        self._callbacks = _Callbacks(listener, header, logon)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory() as scratch:
                path = Path(scratch, "dictionary.xml")
                path.write_text(dictionary(session.version, groups), encoding="ascii")
                settings = self._settings(session, port, folder, path)
                store = quickfix.FileStoreFactory(settings)
                self._parts = settings, store  # the initiator does not keep them alive
                # No log: a LogFactory written in Python corrupts the heap in this build.
                self._initiator: Any = quickfix.SocketInitiator(self._callbacks, store, settings)
        except (OSError, quickfix.ConfigError, quickfix.IOException, RuntimeError) as error:
            text = tr("{folder} cannot be used: {cause}", folder=folder, cause=error)
            raise SignInError(text) from None

    def start(self, numbers: tuple[int, int] | None = None) -> None:
        """`numbers` are the next to send and to expect, in place of the stored ones."""
        with self._session() as session:
            if numbers:
                session.setNextSenderMsgSeqNum(numbers[0])
                session.setNextTargetMsgSeqNum(numbers[1])
            self._initiator.start()

    def send(self, draft: Draft) -> int:
        """Gives the message's sequence number."""
        message = quickfix.Message()
        message.getHeader().setField(int(Tag.MsgType), str(draft.type))
        _fill(message, draft)
        with self._session() as session:
            if not (session.isLoggedOn() and session.send(message)):
                raise LinkError(tr("the FIX session is not logged on"))
        return int(message.getHeader().getField(int(Tag.MsgSeqNum)))

    def log_out(self) -> None:
        with self._session() as session:
            session.logout()
            session.next(quickfix.UtcTimeStamp.now())

    def retire(self) -> None:
        """Returns at once. QuickFIX takes up to a second to stop, and the process waits for it."""
        _retiring[self._name] = thread = threading.Thread(target=self._stop, name="fix-stop")
        thread.daemon = False
        thread.start()

    def _stop(self) -> None:
        with self._lock:
            initiator, self._initiator = self._initiator, None
        if initiator:
            initiator.stop(True)

    @contextmanager
    def _session(self) -> Iterator[Any]:
        with self._lock:
            if self._initiator is None:
                raise LinkError(tr("the FIX session is not logged on"))
            yield quickfix.Session.lookupSession(self._id)

    def _settings(self, session: FixSession, port: int, folder: Path, words: Path) -> Any:
        own = {
            "SocketConnectPort": str(port),
            "HeartBtInt": str(session.heartbeat),
            "ResetOnLogon": "Y" if session.reset_on_logon else "N",
            "FileStorePath": str(folder),
            "DataDictionary": str(words),
        }
        table, settings = quickfix.Dictionary(), quickfix.SessionSettings()
        for key, value in (_SETTINGS | own).items():
            table.setString(key, value)
        settings.set(table)
        settings.set(self._id, quickfix.Dictionary())
        return settings


class _Callbacks(quickfix.Application):  # type: ignore[misc]
    def __init__(self, listener: Listener, header: Draft, logon: Draft) -> None:
        super().__init__()
        self._listener, self._header, self._logon = listener, header, logon

    def onCreate(self, id: Any) -> None:
        pass

    def onLogon(self, id: Any) -> None:
        _safely(self._listener.logged_on)

    def onLogout(self, id: Any) -> None:
        quickfix.Session.lookupSession(id).logout()  # or it would dial the closed tunnel again
        _safely(self._listener.logged_off)

    def toAdmin(self, message: Any, id: Any) -> None:
        _fill(message.getHeader(), self._header)
        kind = message.getHeader().getField(int(Tag.MsgType))
        if kind == Type.Logon:
            _fill(message, self._logon)
        elif kind in (Type.Logout, Type.Reject):
            _safely(lambda: self._listener.sending(Fields.parse(message.toString())))

    def toApp(self, message: Any, id: Any) -> None:
        if message.getHeader().isSetField(int(Tag.PossDupFlag)):
            raise quickfix.DoNotSend  # the one exception that the engine expects
        _fill(message.getHeader(), self._header)

    def fromAdmin(self, message: Any, id: Any) -> None:
        self.fromApp(message, id)

    def fromApp(self, message: Any, id: Any) -> None:
        if not _safely(lambda: self._listener.received(Fields.parse(message.toString()))):
            # The engine is about to count it, so the count is first put back by one.
            session = quickfix.Session.lookupSession(id)
            _safely(lambda: session.setNextTargetMsgSeqNum(session.getExpectedTargetNum() - 1))


def _safely(call: Callable[[], object]) -> object:
    try:
        return call()
    except Exception:
        _log.exception("A FIX callback failed")
        return None


def _fill(target: Any, draft: Draft) -> None:
    for tag, value in draft.values.items():
        target.setField(int(tag), value)
    for count, entries in draft.groups.items():
        for entry in entries:
            tags = list(entry.order or (*entry.values, *entry.groups))
            order = quickfix.IntArray(len(tags) + 1)
            for n, tag in enumerate([*tags, 0]):
                order[n] = int(tag)
            group = quickfix.Group(int(count), int(tags[0]), order)
            _fill(group, entry)
            target.addGroup(group)
