"""Secrets in the system's keyring. Having none is normal: they are then asked for each time."""

import asyncio
import json
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING, TypeVar

from terminal.files.credentials import Credentials
from terminal.files.profiles import Profile

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

T = TypeVar("T")

_FORMAT = 1
_log = logging.getLogger(__name__)


class Keyring:
    """Keyed by address and user, so a profile pointed elsewhere never gets the old token."""

    def __init__(self, backend: "KeyringBackend | None" = None, patience: float = 30) -> None:
        """`patience` is how many seconds a locked keyring has to be unlocked."""
        self._backend, self._patience = backend, patience

    async def exists(self) -> bool:
        return bool(await self._ask(lambda _: True))

    async def recall(self, profile: Profile) -> Credentials | None:
        def read(backend: "KeyringBackend") -> Credentials | None:
            kept = json.loads(backend.get_password(_service(profile), profile.user) or "{}")
            if kept.get("format") != _FORMAT:
                return None
            return Credentials(kept["token"], kept["passphrase"], not profile.needs_token)

        return await self._ask(read)

    async def remember(self, profile: Profile, credentials: Credentials) -> bool:
        """Whether it was kept."""
        kept = {"format": _FORMAT, "token": credentials.token, "passphrase": credentials.passphrase}

        def write(backend: "KeyringBackend") -> bool:
            backend.set_password(_service(profile), profile.user, json.dumps(kept))
            return True

        return bool(await self._ask(write))

    async def forget(self, profile: Profile) -> None:
        def delete(backend: "KeyringBackend") -> None:
            if backend.get_password(_service(profile), profile.user) is not None:
                backend.delete_password(_service(profile), profile.user)

        await self._ask(delete)

    async def _ask(self, call: Callable[["KeyringBackend"], T]) -> T | None:
        answer: Future[T | None] = Future()
        answer.set_running_or_notify_cancel()

        def work() -> None:
            try:
                backend = self._backend or _system_backend()
                answer.set_result(call(backend) if backend else None)
            except Exception as error:  # each system's keyring fails in ways of its own
                _log.warning("The keyring cannot be used: %s", type(error).__name__)
                answer.set_result(None)

        # Not an executor's thread: one that waits on an unlock prompt would keep the process alive.
        threading.Thread(target=work, name="keyring", daemon=True).start()
        try:
            return await asyncio.wait_for(asyncio.wrap_future(answer), self._patience)
        except TimeoutError:
            return None


def _service(profile: Profile) -> str:
    return f"Kawase {profile.address}"


def _system_backend() -> "KeyringBackend | None":
    import keyring  # slow, and practice never needs it

    found = keyring.get_keyring()
    # Below priority 1 are the backends that keep nothing, or keep it in a plain file.
    return next((b for b in getattr(found, "backends", [found]) if b.priority >= 1), None)
