"""What both systems' installers hold in `lib`: Kawase's wheel and the locked libraries."""

import compileall
import json
import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from py_compile import PycInvalidationMode

from hatchling.builders.wheel import WheelBuilder
from packaging.markers import Marker
from packaging.utils import canonicalize_name

from common import PIP, ROOT, BuildError, files_in, remove, run, write

_QT_MODULES = {"QtCore", "QtGui", "QtWidgets"}  # and any other that Kawase's source names
_QT_PLUGINS = ("qxcb", "qwindows", "qoffscreen", "qsvg", "qsvgicon", "qxdgdesktopportal")
_QT_INPUT_METHODS = ("composeplatforminputcontextplugin", "ibusplatforminputcontextplugin")
_QT_DATA = ("qtbase_ja.qm",)
_UNUSED = ("bin", "quickfix[45t_]*.py", "_quickfix.so.*")


@dataclass(frozen=True)
class Target:
    markers: dict[str, str]
    pip_options: tuple[str, ...] = ()


LINUX = Target({})
WINDOWS = Target(
    {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"},
    ("--platform", "win_amd64"),
)


def assemble(program: Path, target: Target, scratch: Path) -> dict[str, str]:
    """Fills the program's folder. Gives the SHA-256 of each wheel, by its library's name."""
    lib, report = program / "lib", scratch / "pip.json"
    lock = (ROOT / "requirements" / "fix.txt").read_text(encoding="utf-8")
    pins = write(scratch / "pins.txt", "\n".join(pins_for(lock, target)))
    options = ("--no-deps", "--require-hashes", "--only-binary=:all:", "--no-compile")
    run(*PIP, "install", *options, *target.pip_options, "-t", lib, "-r", pins, "--report", report)
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(scratch), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(lib)
    for pattern in _UNUSED:
        for path in list(lib.glob(pattern)):
            remove(path)
    _trim_qt(lib)
    compile_sources(lib)
    shutil.copytree(ROOT / "docs", program / "docs")
    hashes = {}
    for item in json.loads(report.read_text(encoding="utf-8"))["install"]:
        name = str(canonicalize_name(item["metadata"]["name"]))
        hashes[name] = item["download_info"]["archive_info"]["hash"].removeprefix("sha256=")
    return hashes


def pins_for(lock: str, target: Target) -> Iterator[str]:
    """pip would judge a pin's marker by this computer, even when it installs for another."""
    for line in lock.replace("\\\n", " ").splitlines():
        if line.strip() and not line.lstrip().startswith("#"):
            requirement, flag, hashes = line.partition("--hash")
            pin, _, marker = requirement.partition(";")
            if not marker or Marker(marker.strip()).evaluate(target.markers):
                yield " ".join(f"{pin} {flag}{hashes}".split())


def compile_sources(folder: Path) -> None:
    """Checked by hash: installers change files' times, and an edited source must still count."""
    mode = PycInvalidationMode.CHECKED_HASH
    if not compileall.compile_dir(folder, quiet=1, invalidation_mode=mode, stripdir=folder.parent):
        raise BuildError(f"{folder}: not every source compiles.")


def is_binary(path: Path) -> bool:
    return bool(re.search(r"\.(dll|pyd|exe|so(\.\d+)*)$", path.name))


def links_of(binary: Path) -> list[str]:
    """The libraries that an ELF or a PE file names."""
    return re.findall(r"(?:NEEDED|DLL Name:)\s+(\S+)", run("objdump", "-p", binary))


def _trim_qt(lib: Path) -> None:
    """Keeps the parts in use, unchanged, and whatever they link to."""
    sources = "".join(p.read_text(encoding="utf-8") for p in (lib / "terminal").rglob("*.py"))
    modules = _QT_MODULES | set(re.findall(r"PySide6\.(Qt\w+)", sources))
    wanted = {*modules, *_QT_PLUGINS, *_QT_INPUT_METHODS, "Shiboken", "PySide6QtAds"}
    files = [p for name in ("PySide6", "shiboken6", "PySide6QtAds") for p in files_in(lib / name)]
    binaries = list(filter(is_binary, files))
    roots = [p for p in binaries if p.name.partition(".")[0].removeprefix("lib") in wanted]
    kept = _with_their_links(roots, binaries)
    for path in files:
        folders = path.relative_to(lib).parts[1:-1]
        source = path.suffix == ".py" and folders[:1] in ((), ("support",))
        if not (path in kept or source or path.name in _QT_DATA or "license" in folders):
            path.unlink()
    for folder in sorted(filter(Path.is_dir, lib.rglob("*")), reverse=True):
        if not any(folder.iterdir()):
            folder.rmdir()


def _with_their_links(roots: Iterable[Path], binaries: list[Path]) -> set[Path]:
    kept, waiting = set(), list(roots)
    while waiting:
        if (binary := waiting.pop()) not in kept:
            kept.add(binary)
            names = {name.lower() for name in links_of(binary)}
            waiting += [path for path in binaries if path.name.lower() in names]
    return kept
