"""What every step of a build shares."""

import hashlib
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
VERSION: str = PROJECT["version"]
SUMMARY: str = PROJECT["description"]
PUBLISHER = "The Kawase maintainers"
PIP = (sys.executable, "-I", "-m", "pip", "--quiet", "--disable-pip-version-check")


class BuildError(Exception):
    """The build cannot go on. The text says why."""


def run(*command: str | Path, cwd: Path | None = None) -> str:
    """What it prints. Its complaints are shown only if it fails."""
    try:
        done = subprocess.run(
            command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
        )
    except OSError as error:
        raise BuildError(f"{command[0]}: {error.strerror}.") from None
    if done.returncode:
        said = (done.stdout + done.stderr)[-4000:]
        raise BuildError(f"{command[0]} ended with status {done.returncode}.\n{said}".strip())
    return done.stdout


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write(path: Path, content: str | bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def template(name: str, **values: object) -> str:
    """A file of this folder, with each @NAME@ filled in."""
    text = (HERE / name).read_text(encoding="utf-8")
    known = {"version": VERSION, "summary": SUMMARY, "publisher": PUBLISHER, **values}
    return re.sub("@([A-Z_]+)@", lambda match: str(known[match[1].lower()]), text)
