"""How to start this very program again, from a checkout, a wheel or an installer."""

import locale
import os
import subprocess
import sys
from pathlib import Path

NO_CONSOLE: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def is_packaged() -> bool:
    """An installer's launcher passes `-X kawase`, and is itself `sys.executable`."""
    return "kawase" in sys._xoptions


def own_command(*words: str) -> list[str]:
    return [sys.executable, *([] if is_packaged() else ["-P", "-m", "terminal"]), *words]


def own_environment() -> dict[str, str]:
    """With `-P`, this finds this very package, whatever lies in the working folder."""
    roots = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, roots)),
        "PYTHONIOENCODING": "utf-8",
    }


def own_text(output: bytes) -> str:
    """What such a child printed. A packaged one heeds no PYTHONIOENCODING."""
    return output.decode(
        locale.getpreferredencoding(False) if is_packaged() else "utf-8", "replace"
    )
