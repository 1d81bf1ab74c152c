#!/usr/bin/env python3
"""Sets Kawase up in this checkout, and runs it.

    python3 run.py [ARGUMENTS]          the terminal, or any `kawase` command
    python3 run.py install-fix          adds the FIX engine
    python3 run.py test [ARGUMENTS]     the tests, with pytest's arguments
    python3 run.py bench [ARGUMENTS]    the benchmarks
    python3 run.py package [OPTIONS]    builds the installers into dist/
    python3 run.py trial [OPTIONS]      installs, upgrades and removes them, in scratch systems

Standard library only, and in syntax that Python 3.6 can read far enough to say that it is too old.
"""

import contextlib
import ctypes
import hashlib
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
UNUSABLE = 2
LOCKS = ("run", "fix", "dev")  # each includes those before it

# What Qt's libraries and its offscreen plugin link to, with the Debian package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libbrotlidec.so.1": "libbrotli1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgssapi_krb5.so.2": "libgssapi-krb5-2",
    "libxcb.so.1": "libxcb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
# What its xcb plugin adds, for a window on screen.
SCREEN_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
FONTS = {"en": "fonts-dejavu-core", "ja": "fonts-ipaexfont-gothic"}
# The programs that build the installers, and those that try them, with the package of each.
PACKAGING_TOOLS = {
    "dpkg-shlibdeps": "dpkg-dev",
    "gcc": "build-essential",
    "patchelf": "patchelf",
    "wixl": "wixl",
    "x86_64-w64-mingw32-gcc": "gcc-mingw-w64-x86-64-win32",
    "xz": "xz-utils",
}
TRIAL_TOOLS = {
    "Xvfb": "xvfb",
    "debootstrap": "debootstrap",
    "import": "imagemagick",
    "openbox": "openbox",
    "wine": "wine",
    "/usr/lib/wine/wine64": "wine64",
    "wmctrl": "wmctrl",
}


class SetupError(Exception):
    """Set-up cannot go on. The text says what to do."""


def main(arguments: "list[str]") -> int:
    try:
        if sys.version_info[:2] < OLDEST_PYTHON:
            found = ".".join(map(str, sys.version_info[:3]))
            raise SetupError(f"Kawase needs Python 3.11 or later, and this is Python {found}.")
        task = TASKS.get(arguments[0]) if arguments else None
        return task(arguments[1:]) if task else kawase(arguments)
    except (SetupError, OSError) as error:
        say(str(error))
        return UNUSABLE
    except KeyboardInterrupt:
        return 130


def kawase(arguments: "list[str]") -> int:
    window = opens_window(arguments)
    if window and not has_display(os.environ):
        raise SetupError(
            "There is no display, so the terminal's window cannot open. Run this on a desktop, "
            "or set DISPLAY. Commands need no display: see `python3 run.py --help`."
        )
    prepare_environment(lock_for(arguments))
    if window:
        prepare_qt(on_screen=not is_headless(os.environ))
    return hand_over(["terminal", *arguments])


def test(arguments: "list[str]") -> int:
    prepare_environment("dev")
    prepare_qt(on_screen=False)
    if not arguments:
        arguments = ["-n", str(min(4, os.cpu_count() or 1))]
    if ROOT not in Path.cwd().resolve().parents and not names_a_path(arguments):
        os.chdir(ROOT)
    return hand_over(["pytest", *arguments])


def bench(arguments: "list[str]") -> int:
    prepare_environment("dev")
    prepare_qt(on_screen=False)
    return hand_over(["tests.benchmarks", *arguments])


def package(arguments: "list[str]") -> int:
    prepare_packaging(arguments, PACKAGING_TOOLS)
    return hand_over(["package", *arguments], ROOT / "packaging")


def trial(arguments: "list[str]") -> int:
    prepare_packaging(arguments, dict(PACKAGING_TOOLS, **TRIAL_TOOLS))
    return hand_over(["trial", *arguments], ROOT / "packaging")


def install_fix(arguments: "list[str]") -> int:
    if arguments:
        raise SetupError("install-fix takes no arguments.")
    prepare_environment("fix")
    say("FIX is installed.")
    return 0


TASKS = {
    "test": test,
    "bench": bench,
    "package": package,
    "trial": trial,
    "install-fix": install_fix,
}


def lock_for(arguments: "Sequence[str]") -> str:
    """FIX's lock if a FIX profile is named, by its file or by its name in the data folder."""
    values = [word.partition("=")[2] if word.startswith("--") else word for word in arguments]
    folders = [usual_data_folder(), *map(Path, filter(None, values))]
    for value in filter(None, values):
        for path in (Path(value), *(folder / "profiles" / f"{value}.toml" for folder in folders)):
            with contextlib.suppress(OSError):
                if path.suffix.lower() == ".toml" and path.is_file() and speaks_fix(path):
                    return "fix"
    return "run"


def speaks_fix(profile: Path) -> bool:
    with profile.open("rb") as stream:
        text = stream.read(65536).replace(b"\0", b"")  # so that UTF-16 reads too
    return bool(re.search(rb"""(?i)\bprotocol\s*=\s*["']fix["']""", text))


def usual_data_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA", ""), "kawase")
    if sys.platform == "darwin":
        return Path("~/Library/Application Support/kawase").expanduser()
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "kawase").expanduser()


def names_a_path(arguments: "Sequence[str]") -> bool:
    return any(os.path.lexists(word.partition("::")[0]) for word in arguments)


def opens_window(arguments: "Sequence[str]") -> bool:
    """Whether these arguments name no command. Only shared options may come before one."""
    if {"-h", "--help", "--version"} & set(arguments):
        return False
    words = iter(arguments)
    for word in words:
        if word in ("--data-dir", "--at", "--lang"):
            next(words, None)
        elif not word.startswith(("--data-dir=", "--at=", "--lang=", "--json")):
            return word.startswith("-")
    return True


def is_headless(environment: "Mapping[str, str]") -> bool:
    return environment.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal", "vnc"))


def has_display(environment: "Mapping[str, str]") -> bool:
    if sys.platform in ("win32", "darwin") or is_headless(environment):
        return True
    return bool(environment.get("DISPLAY") or environment.get("WAYLAND_DISPLAY"))


def hand_over(module_and_arguments: "list[str]", folder: Path = ROOT) -> int:
    """Runs a module in the environment, in place of this process where the system can."""
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    environment = dict(os.environ, PYTHONPATH=os.pathsep.join(paths))
    command = [str(venv_python()), "-P", "-m", *module_and_arguments]
    if os.name == "posix":
        os.execve(command[0], command, environment)
    return subprocess.call(command, env=environment)


def venv_python() -> Path:
    return VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare_environment(lock: str) -> None:
    """Makes .venv hold `requirements/{lock}.txt`, or a lock that includes it."""
    with one_at_a_time():
        installed = installed_lock()
        if installed in LOCKS[LOCKS.index(lock) :]:
            return
        say("Setting up .venv. This takes a minute or two, once.")
        if installed is None:
            create_environment()
        stamp = VENV / "kawase.json"
        stamp.unlink(missing_ok=True)  # so that an interrupted install is made again
        pip = [str(venv_python()), "-I", "-m", "pip", "install", "--disable-pip-version-check"]
        options = ["--quiet", "--require-hashes", "-r", str(ROOT / "requirements" / f"{lock}.txt")]
        if not succeeds(pip + options):
            raise SetupError("The dependencies could not be installed: see above, and try again.")
        record = {"lock": lock, "fingerprint": fingerprint(lock), "contents": contents()}
        stamp.write_text(json.dumps(record), encoding="utf-8")


def installed_lock() -> "str | None":
    """The lock that .venv holds whole and unchanged, if it holds one."""
    try:
        record = json.loads((VENV / "kawase.json").read_text(encoding="utf-8"))
        current = record["fingerprint"] == fingerprint(record["lock"])
        whole = venv_python().exists() and set(record["contents"]) <= set(contents())
        return str(record["lock"]) if current and whole else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def fingerprint(lock: str) -> str:
    """Changes with the lock, with Python's version, and when the checkout is moved."""
    pins = (ROOT / "requirements" / f"{lock}.txt").read_bytes()
    return hashlib.sha256(pins + ascii((sys.version_info[:2], str(VENV))).encode()).hexdigest()


def contents() -> "list[str]":
    packages = "Lib/site-packages/*" if os.name == "nt" else "lib/*/site-packages/*"
    found = [*VENV.glob("pyvenv.cfg"), *VENV.glob(packages)]
    return sorted(path.name for path in found if path.name != "__pycache__")


def create_environment() -> None:
    if importlib.util.find_spec("ensurepip") is None:  # Debian and Ubuntu package it apart
        package = f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"
        if not install_packages([package]):
            raise SetupError(f"Python's venv module is incomplete. {how_to_install([package])}")
    # If .venv is active, its own Python is about to be cleared away.
    python = getattr(sys, "_base_executable", sys.executable)
    if not succeeds([python, "-I", "-m", "venv", "--clear", str(VENV)]):
        raise SetupError(f"{VENV} could not be created: see above.")


@contextlib.contextmanager
def one_at_a_time() -> "Iterator[None]":
    """Makes a second run.py wait for the first one's set-up, where the system has `flock`."""
    with Path(__file__).open("rb") as script:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):  # some network drives have no locks
                fcntl.flock(script, fcntl.LOCK_EX)
        yield


def prepare_qt(on_screen: bool) -> None:
    if not sys.platform.startswith("linux"):
        return
    libraries = dict(QT_LIBRARIES, **(SCREEN_LIBRARIES if on_screen else {}))
    needed = [package for name, package in libraries.items() if not can_load(name)]
    asked = VENV / "fonts-offered"  # Kawase runs without them, so a refusal stands
    fonts = [] if asked.exists() else missing_fonts()
    if (needed or fonts) and not install_packages(needed + fonts):
        if needed:
            raise SetupError(f"Qt needs system libraries. {how_to_install(needed + fonts)}")
        say(f"Some text may show as boxes for want of fonts. {how_to_install(fonts)}")
    asked.touch()


def prepare_packaging(arguments: "Sequence[str]", tools: "Mapping[str, str]") -> None:
    if not shutil.which("dpkg") or sys.version_info[:2] != OLDEST_PYTHON:
        raise SetupError("The installers are built on Debian or Ubuntu, with Python 3.11.")
    prepare_environment("dev")
    if {"-h", "--help"} & set(arguments):
        return
    prepare_qt(on_screen=True)
    needed = [package for tool, package in tools.items() if not shutil.which(tool)]
    if sys.base_prefix == "/usr" and not can_load("libpython3.11.so.1.0"):
        needed.append("libpython3.11")
    if needed and not install_packages(needed):
        raise SetupError(f"This needs more tools. {how_to_install(needed)}")


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_fonts() -> "list[str]":
    if not shutil.which("fc-list"):
        return ["fontconfig", *FONTS.values()]
    return [
        package
        for language, package in FONTS.items()
        if not subprocess.run(["fc-list", f":lang={language}"], stdout=subprocess.PIPE).stdout
    ]


def install_packages(packages: "list[str]") -> bool:
    """With apt, on Debian and Ubuntu. It asks first, unless run by root or in CI."""
    if sys.platform == "win32" or not shutil.which("apt-get"):
        return False
    root = os.geteuid() == 0
    unattended = root or os.environ.get("CI", "").lower() not in ("", "0", "false")
    if not root and not shutil.which("sudo"):
        return False
    if not unattended and not agrees(f"Install {', '.join(packages)} with sudo apt-get?"):
        return False
    say(f"Installing {', '.join(packages)}.")
    sudo = [] if root else ["sudo", "-n"] if unattended else ["sudo"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    succeeds([*apt, "update"])  # one dead source fails this, and need not stop the install
    return succeeds([*apt, "install", "--yes", "--no-install-recommends", *packages])


def how_to_install(packages: "list[str]") -> str:
    return f"On Debian or Ubuntu, run: sudo apt-get install {' '.join(packages)}"


def agrees(question: str) -> bool:
    if not sys.stdin.isatty():
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def succeeds(command: "list[str]") -> bool:
    """Runs a set-up step. Standard input and output are left for the command that follows."""
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr) == 0


def say(text: str) -> None:
    print(f"run.py: {text}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
