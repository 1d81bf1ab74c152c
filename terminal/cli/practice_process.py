"""The terminal's own practice exchange: a child process that lives exactly as long as it does."""

import logging
import secrets
import socket
import subprocess
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from terminal.cli.options import UNUSABLE
from terminal.cli.program import NO_CONSOLE, own_command, own_environment, own_text

_STOP_SECONDS = 3
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 5.0  # before it is started again
_PREFIX = "kawase: "

_logger = logging.getLogger(__name__)


class PracticeProcess:
    """Starts the exchange without waiting for it, and again whenever it crashes.

    The child ends when its standard input closes, which it does however this process ends.
    """

    def __init__(
        self,
        data_dir: Path,
        at: datetime | None = None,
        quotes: Sequence[Path | str] = (),
        symbol: str | None = None,
        zone: str | None = None,
        settlements: Path | str | None = None,
        user: str = "supervisor",
    ) -> None:
        port = _free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.token = secrets.token_hex(24)
        self.problem: str | None = None  # why the exchange will not run, once that is known
        options = {
            "child": user,
            "port": port,
            "data-dir": Path(data_dir, "practice").absolute(),
            "symbol": symbol,
            "zone": zone,
            "settlements": settlements and Path(settlements).absolute(),
        }
        self._options = [f"--{name}={value}" for name, value in options.items() if value]
        if quotes:
            self._options += ["--quotes", *(str(Path(file).absolute()) for file in quotes)]
        self._clock_options = [f"--at={at.isoformat()}"] if at else []
        self._stopping = threading.Event()
        self._starting = threading.Lock()
        self._child = self._spawn()
        self._watcher = threading.Thread(target=self._watch, name="practice exchange", daemon=True)
        self._watcher.start()

    @property
    def pid(self) -> int:
        return self._child.pid

    def stop(self) -> None:
        """Ends the exchange and waits for it."""
        with self._starting:
            self._stopping.set()
            _hang_up(self._child)
        self._watcher.join(_STOP_SECONDS)
        if self._watcher.is_alive():
            self._child.kill()
            self._watcher.join(_STOP_SECONDS)

    def _spawn(self) -> "subprocess.Popen[bytes]":
        child = subprocess.Popen(
            own_command("exchange", *self._clock_options, *self._options),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=own_environment(),
            creationflags=NO_CONSOLE,
            start_new_session=True,  # Ctrl+C is for the terminal, which may still need to cancel
        )
        assert child.stdin
        with suppress(OSError):  # it has died already, which the watcher will find
            child.stdin.write(f"{self.token}\n".encode())
            child.stdin.flush()
        return child

    def _watch(self) -> None:
        pause = _FIRST_PAUSE_SECONDS
        while True:
            served, complaint = _wait_for(self._child)
            if self._child.returncode == UNUSABLE:
                self.problem = complaint.rpartition(_PREFIX)[2]
                return
            if served:
                self._clock_options, pause = ["--resume"], _FIRST_PAUSE_SECONDS
            if self._stopping.wait(pause):
                return
            _logger.warning("The practice exchange ended with status %s", self._child.returncode)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
            with self._starting:
                if self._stopping.is_set():
                    return
                try:
                    self._child = self._spawn()
                except OSError as error:
                    self.problem = str(error)
                    return


def _wait_for(child: "subprocess.Popen[bytes]") -> tuple[bool, str]:
    """Whether it got as far as serving, and the end of its standard error."""
    assert child.stdout and child.stderr
    lines: deque[str] = deque(maxlen=20)
    with child.stdout, child.stderr:
        for line in child.stderr:
            lines.append(own_text(line).rstrip())
            _logger.warning("Practice exchange: %s", lines[-1])
        served = bool(child.stdout.read())  # it prints its URL and nothing else
    child.wait()
    _hang_up(child)
    return served, "\n".join(lines)


def _hang_up(child: "subprocess.Popen[bytes]") -> None:
    if child.stdin:
        with suppress(OSError):
            child.stdin.close()


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
