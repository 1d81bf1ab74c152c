"""Tries the installers in dist/ as a desk would: install, run, preset, upgrade, uninstall.

It must run as root, for the Debian folder. It installs nothing of Kawase on this computer.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import linux
import runtime
from common import PIP, PROJECT, ROOT, VERSION, BuildError, files_in, run, say, sha256, write
from systems import Command, Debian, System, Wine

ROUTES = ("linux", "windows", "pip")
NEXT = f"{int(VERSION.partition('.')[0]) + 1}.0.0"
PICTURES = ROOT / "build" / "trial"

_SOURCES = ("terminal", "resources", "packaging", "requirements", "docs")
_OPEN_MARKET = "--at=2026-12-15T10:00+09:00"
_PATIENCE_SECONDS, _LOOK_SECONDS = 180, 20
_MAY_WARN = ("keyring", "presets")  # a bare Debian has no keyring, and wine has no access lists
_LIMITS = '[[limit]]\nmeasure = "order-lots"\nvalue = 10\n'
_PROFILE = 'protocol = "http"\nurl = "http://127.0.0.1:8410"\nuser = "dealer"\n'


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="run.py trial", description=__doc__)
    parser.add_argument("--only", choices=ROUTES, help="try one route")
    parser.add_argument("--display", default=":90", help="a free one, for Xvfb; default :90")
    arguments = parser.parse_args(words)
    routes, dist = [arguments.only] if arguments.only else ROUTES, ROOT / "dist"
    try:
        expect(os.geteuid() == 0 or "linux" not in routes, "this runs as root")
        with tempfile.TemporaryDirectory() as name, desktop(arguments.display):
            scratch = Path(name)
            if "pip" in routes:
                try_pip(scratch)
            if arguments.only != "pip":
                run("sha256sum", "--check", "SHA256SUMS", cwd=dist)
                newer = build_next(scratch / "next", arguments.only)
            if "linux" in routes:
                debian = Debian(scratch, arguments.display)
                try_installer(debian, dist, newer)
                try_archive(debian, dist)
            if "windows" in routes:
                with closing(Wine(scratch, arguments.display)) as wine:
                    try_installer(wine, dist, newer)
    except (BuildError, OSError, subprocess.TimeoutExpired) as error:
        say(f"trial: {error}")
        return 1
    say(f"All passed. Look at the screenshots in {PICTURES}.")
    return 0


def try_installer(system: System, dist: Path, newer: Path) -> None:
    def passed(what: str) -> None:
        say(f"{system.name}: {what}")

    def kept() -> dict[Path, str]:
        return {p: sha256(p) for p in (*files_in(system.data), *files_in(system.presets))}

    system.install(dist, VERSION)
    expect(system.menu_entry.exists(), "there is a menu entry")
    look_at(system.kawase(_OPEN_MARKET, window=True), f"{system.name}-installed")
    see_doctor(system.kawase)
    passed("installed, opened the window and passed the doctor")

    write(system.presets / "limits.toml", _LIMITS)
    write(system.presets / "profiles" / "firm.toml", _PROFILE)
    (journal,) = json.loads(run(*system.kawase("verify", "--json")))["journals"]
    before = kept()
    system.install(newer, NEXT)
    expect(run(*system.kawase("--version")).split() == ["kawase", NEXT], "the new version runs")
    expect(not any(system.program.glob(f"lib/kawase-{VERSION}*/*")), "the old files are gone")
    expect(kept() == before, "upgrading leaves the data and the presets as they were")
    look_at(system.kawase("--lang=ja", window=True), f"{system.name}-upgraded")
    run(*system.kawase("verify", "--seal", journal["seal"]))
    found = see_doctor(system.kawase)
    expect("Limits: 1." in found["presets"] and "firm" in found["profiles"], "the presets hold")
    passed(f"upgraded to {NEXT}, and went on with the journal's {journal['entries']} entries")

    before = kept()
    system.uninstall()
    left = [path for path in files_in(system.program) if path not in before]
    expect(not left and not system.menu_entry.exists(), f"nothing is left, such as {left[:3]}")
    expect(kept() == before, "uninstalling leaves the data and the presets as they were")
    passed("uninstalled, leaving the data")


def try_archive(debian: Debian, dist: Path) -> None:
    """Unpacked by the dealer, on a system without the libraries that it carries."""
    debian.purge(*linux.CARRIED.values())
    run("tar", "-xf", dist / linux.ARCHIVE, "-C", debian.root / "home/dealer")
    (debian.root / "home/dealer/kawase").rename(debian.root / "home/dealer/為替 terminal")

    def kawase(*words: str) -> Command:
        return debian.as_dealer("/home/dealer/為替 terminal/kawase", *words)

    look_at(kawase("--lang=en"), "archive")
    see_doctor(kawase)
    say("archive: opened the window and passed the doctor")


def try_pip(scratch: Path) -> None:
    """From the last commit, and then from a wheel of it, outside the checkout."""
    source, folder = f"git+{ROOT.as_uri()}", scratch / "venv"
    run(sys.executable, "-m", "venv", folder)
    pip = (folder / "bin/python", *PIP[1:])

    def kawase(*words: str) -> Command:
        return ["env", "-C", scratch, folder / "bin/kawase", *words, "--data-dir=data"]

    run(*pip, "install", source, *PROJECT["optional-dependencies"]["fix"])
    see_doctor(kawase)
    run(*pip, "wheel", "--no-deps", "--wheel-dir", scratch, source)
    run(*pip, "uninstall", "--yes", "kawase")
    run(*pip, "install", *scratch.glob("*.whl"))
    look_at(kawase(_OPEN_MARKET), "wheel")
    see_doctor(kawase)
    say("pip: installed from git and from a wheel, and each passed the doctor")


def build_next(folder: Path, only: str | None) -> Path:
    """This tree again under a higher version, to upgrade to."""
    say(f"Building {NEXT}, to upgrade to.")
    for name in _SOURCES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "terminal/__init__.py", "README.md", "LICENSE"):
        text = (ROOT / name).read_text(encoding="utf-8")
        write(folder / name, text.replace(f'= "{VERSION}"', f'= "{NEXT}"'))
    options = [f"--runtime={runtime.PYPI}", *([f"--only={only}"] if only else [])]
    run(sys.executable, folder / "packaging/package.py", *options)
    return folder / "dist"


def see_doctor(kawase: Callable[..., Command]) -> dict[str, str]:
    checks = json.loads(run(*kawase("doctor", "--json")))["checks"]
    poor = [c for c in checks if c["status"] != "ok" and c["check"] not in _MAY_WARN]
    expect(not poor, f"the doctor has no warning, such as {poor}")
    return {check["check"]: check["detail"] for check in checks}


def look_at(command: Command, picture: str) -> None:
    """Opens the window, takes its picture, and closes it as a dealer does."""
    with started(*command) as program:
        wait_until(lambda: "Kawase" in run("wmctrl", "-l") or program.poll() is not None)
        time.sleep(_LOOK_SECONDS)  # for the exchange to start, and the prices to arrive
        expect(program.poll() is None, "the window stays open")
        PICTURES.mkdir(parents=True, exist_ok=True)
        run("import", "-window", "root", PICTURES / f"{picture}.png")
        run("wmctrl", "-c", "Kawase")
        expect(program.wait(_PATIENCE_SECONDS) == 0, "the window closes cleanly")


@contextmanager
def desktop(display: str) -> Iterator[None]:
    def answers(*command: str) -> bool:
        return subprocess.run(command, capture_output=True).returncode == 0

    lock = Path(f"/tmp/.X{display.removeprefix(':')}-lock")
    expect(not lock.exists(), f"the display {display} is free")
    os.environ["DISPLAY"] = display
    for name in ("PYTHONPATH", "QT_QPA_PLATFORM", "WAYLAND_DISPLAY"):
        os.environ.pop(name, None)
    with started("Xvfb", display, "-screen", "0", "1366x768x24", "-noreset", "-nolisten", "tcp"):
        wait_until(lambda: answers("import", "-window", "root", "null:"))
        with started("openbox"):
            wait_until(lambda: answers("wmctrl", "-m"))
            yield


@contextmanager
def started(*command: str | Path) -> Iterator["subprocess.Popen[bytes]"]:
    quiet = subprocess.DEVNULL  # under wine, Python cannot start with a Unix file as its output
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not condition():
        expect(time.monotonic() < deadline, f"a window comes within {_PATIENCE_SECONDS} s")
        time.sleep(0.5)


def expect(holds: bool, what: str) -> None:
    if not holds:
        raise BuildError(f"expected that {what}.")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
