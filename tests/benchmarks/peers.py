"""Installs each peer in an environment of its own, and starts the script that measures it."""

import subprocess
import sys
from pathlib import Path

# NautilusTrader's later releases need Python 3.12.
PINS = {"vnpy": "vnpy==4.5.0", "nautilus": "nautilus_trader==1.221.0"}


def command(peer, folder):
    """What runs `peer_NAME.py`. Only the first call installs anything."""
    home = folder / f"{peer}-python{sys.version_info.major}.{sys.version_info.minor}"
    python, stamp = home / "bin" / "python", home / "installed"
    if not (python.exists() and stamp.exists() and stamp.read_text() == PINS[peer]):
        print(f"Installing {PINS[peer]} in {home}. This takes a few minutes.", file=sys.stderr)
        for step in (
            [sys.executable, "-I", "-m", "venv", "--clear", home],
            [python, "-I", "-m", "pip", "install", "-q", "--disable-pip-version-check", PINS[peer]],
        ):
            if subprocess.call(step, stdin=subprocess.DEVNULL, stdout=sys.stderr):
                raise SystemExit(f"{PINS[peer]} could not be installed: see above.")
        stamp.write_text(PINS[peer])
    return [python, "-I", Path(__file__).with_name(f"peer_{peer}.py")]
