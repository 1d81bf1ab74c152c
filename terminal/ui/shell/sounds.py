"""Short chimes, played by the system's own player, since Qt's essentials have none."""

import math
import shutil
import struct
import sys
import tempfile
import wave
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QApplication

Chime = tuple[int, ...]  # pitches, in hertz

GOOD: Chime = (660, 880)
NOTICE: Chime = (740, 740)
BAD: Chime = (440, 311)

_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_RATE = 22_050
_SAMPLES = _RATE // 9  # of one pitch
_LOUDNESS = 9000


class Sounds:
    def play(self, chime: Chime) -> None:
        """Returns at once."""
        try:
            if sys.platform == "win32":
                import winsound

                winsound.PlaySound(self._file(chime), winsound.SND_FILENAME | winsound.SND_ASYNC)
            elif self._player:
                process = QProcess()
                process.setProgram(self._player)
                process.setArguments([self._file(chime)])
                process.setStandardErrorFile(QProcess.nullDevice())
                process.startDetached()
            else:
                QApplication.beep()
        except (OSError, RuntimeError):  # a full disk, or no sound device
            QApplication.beep()

    @cached_property
    def _player(self) -> str | None:
        return next(filter(None, map(shutil.which, _PLAYERS)), None)

    @cached_property
    def _folder(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="kawase-", ignore_cleanup_errors=True)

    def _file(self, chime: Chime) -> str:
        path = Path(self._folder.name, "-".join(map(str, chime)) + ".wav")
        if not path.exists():
            write_chime(path, chime)
        return str(path)


def write_chime(path: Path, chime: Chime) -> None:
    samples = [
        round(
            _LOUDNESS * min(n / 80, (1 - n / _SAMPLES) ** 2) * math.sin(math.tau * hz * n / _RATE)
        )
        for hz in chime
        for n in range(_SAMPLES)
    ]
    with wave.open(str(path), "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(_RATE)
        file.writeframes(struct.pack(f"={len(samples)}h", *samples))
