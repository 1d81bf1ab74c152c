"""The support bundle. It is made of what is known to be harmless, not of what is left over."""

import json
import platform
import zipfile
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

from terminal import __version__
from terminal.cli.program import is_packaged
from terminal.core.text import InputError, tr
from terminal.desk.audit.reader import journals
from terminal.files.folder import LOGS, DataFolder
from terminal.files.logs import MOST_BYTES, OLD_FILES, masked
from terminal.files.presets import profiles_for

FORMAT = 1


def write_bundle(path: Path, folder: DataFolder, report: dict[str, object]) -> None:
    about = {
        "format": FORMAT,
        "kawase": __version__,
        "packaged": is_packaged(),
        "python": platform.python_version(),
        "system": platform.platform(),
        "libraries": dict(sorted((found.name, found.version) for found in distributions())),
        "profiles": _profiles(folder),
        "journals": {journal.name: journal.stat().st_size for journal in journals(folder)},
    }
    texts = {"report.json": json.dumps(about | report, indent=2), **_logs(folder)}
    try:
        with zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED) as bundle:
            for name, text in texts.items():
                bundle.writestr(name, masked(text))
    except OSError as error:
        text = tr("{file}: this cannot be saved ({cause}).", file=path, cause=error.strerror)
        raise InputError(text) from None


def _profiles(folder: DataFolder) -> dict[str, object]:
    """As understood, never as written: someone may have pasted a token into the file."""
    described: dict[str, object] = {}
    with suppress(InputError):
        profiles = profiles_for(folder)
        for name in profiles.names():
            described[name] = None
            with suppress(InputError):
                found = profiles.find(name)
                described[name] = {"address": found.address, "practice": found.practice}
    return described


def _logs(folder: DataFolder) -> dict[str, str]:
    texts = {}
    for ending in ("", *(f".{n}" for n in range(1, OLD_FILES + 1))):
        path = folder.log.with_name(folder.log.name + ending)
        with suppress(OSError), path.open(encoding="utf-8", errors="replace") as log:
            texts[f"{LOGS}/{path.name}"] = log.read(2 * MOST_BYTES)
    return texts
