import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run

ROOT = run.ROOT
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="about Linux")


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """A checkout in which set-up steps are recorded, and leave only the files that mark them."""
    (tmp_path / "requirements").mkdir()
    for lock in run.LOCKS:
        (tmp_path / "requirements" / f"{lock}.txt").write_text(lock)
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "VENV", tmp_path / ".venv")
    taken = []

    def succeeds(command):
        taken.append("venv" if "venv" in command else Path(command[-1]).stem)
        for path in (run.venv_python(), run.VENV / "pyvenv.cfg"):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        return True

    monkeypatch.setattr(run, "succeeds", succeeds)
    monkeypatch.setattr(run.importlib.util, "find_spec", lambda name: name)
    return taken


def test_set_up_happens_once_and_the_tests_only_add_to_it(steps, capsys):
    for lock in ("run", "run", "fix", "run", "dev", "fix", "run", "dev"):
        run.prepare_environment(lock)
    assert steps == ["venv", "run", "fix", "dev"]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "damage",
    [
        lambda: (run.ROOT / "requirements/run.txt").write_text("newer"),
        lambda: (run.VENV / "kawase.json").write_text("{"),
        lambda: (run.VENV / "pyvenv.cfg").unlink(),
        lambda: run.venv_python().unlink(),
    ],
    ids=["new-lock", "half-made", "file-lost", "python-gone"],
)
def test_stale_or_broken_environment_is_made_again(steps, damage):
    run.prepare_environment("run")
    damage()
    run.prepare_environment("run")
    assert steps == ["venv", "run"] * 2


def test_failed_install_is_not_taken_for_done(steps, monkeypatch):
    run.prepare_environment("run")
    monkeypatch.setattr(run, "succeeds", lambda command: False)
    with pytest.raises(run.SetupError, match="could not be installed"):
        run.prepare_environment("dev")
    assert run.installed_lock() is None


def test_missing_venv_module_names_its_package(steps, monkeypatch):
    monkeypatch.setattr(run.importlib.util, "find_spec", lambda name: None)
    monkeypatch.setattr(run.shutil, "which", lambda name: None)
    with pytest.raises(run.SetupError, match=r"apt-get install python3\.\d+-venv"):
        run.prepare_environment("run")


@linux_only
@pytest.mark.parametrize(
    ("user", "ci", "agrees", "installs"),
    [(0, "", False, True), (9, "true", False, True), (9, "", True, True), (9, "", False, False)],
)
def test_apt_needs_consent_unless_root_or_ci(steps, monkeypatch, user, ci, agrees, installs):
    monkeypatch.setattr(run.os, "geteuid", lambda: user)
    monkeypatch.setattr(run.shutil, "which", lambda name: name)
    monkeypatch.setattr(run, "agrees", lambda question: agrees)
    monkeypatch.setenv("CI", ci)
    assert run.install_packages(["libegl1"]) is installs
    assert steps == (["update", "libegl1"] if installs else [])


@pytest.mark.parametrize(
    ("words", "window"),
    [
        ("", True),
        ("--quotes check --lang ja", True),
        ("--data-dir check", True),
        ("--at 2026-12-15T10:00Z --json contracts", False),
        ("check orders.csv", False),
        ("--lang ja doctor", False),
        ("--help", False),
    ],
)
def test_only_the_window_needs_a_display(words, window):
    assert run.opens_window(words.split()) is window


@pytest.mark.parametrize(
    ("words", "lock"),
    [
        ("connect broker.toml", "fix"),
        ("--profile=broker.toml", "fix"),
        ("--data-dir data watch --profile saved", "fix"),
        ("connect web.toml", "run"),
        ("connect missing.toml", "run"),
        ("--data-dir data contracts", "run"),
    ],
)
def test_fix_is_installed_when_a_fix_profile_is_named(tmp_path, monkeypatch, words, lock):
    monkeypatch.chdir(tmp_path)
    Path("data/profiles").mkdir(parents=True)
    Path("data/profiles/saved.toml").write_text("protocol='FIX'", encoding="utf-16")
    Path("broker.toml").write_text('protocol = "fix"')
    Path("web.toml").write_text('protocol = "http"')
    assert run.lock_for(words.split()) == lock


@linux_only
def test_no_display_is_said_before_any_set_up(tmp_path):
    script = tmp_path / "run.py"
    script.write_bytes((ROOT / "run.py").read_bytes())
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert "There is no display" in done.stderr
    assert not (tmp_path / ".venv").exists()
    assert run.has_display({"QT_QPA_PLATFORM": "offscreen"})


def test_old_python_is_told_so(monkeypatch, capsys):
    ast.parse((ROOT / "run.py").read_text(encoding="utf-8"), feature_version=(3, 6))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 8, 10))
        status = run.main(["contracts"])
    assert status == 2
    assert "needs Python 3.11 or later, and this is Python 3.8.10" in capsys.readouterr().err


@pytest.mark.parametrize("lock", ["run", "dev"])
def test_lock_meets_pyproject_and_names_no_host(lock):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    wanted = project["project"]["dependencies"] + project["dependency-groups"].get(lock, [])
    text = (ROOT / "requirements" / f"{lock}.txt").read_text(encoding="utf-8")
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", text, re.MULTILINE))
    for requirement in map(Requirement, wanted):
        pinned = pins.get(canonicalize_name(requirement.name))
        assert pinned and pinned in requirement.specifier, f"{requirement}: run requirements/lock"
    assert "://" not in text


def test_wheel_holds_the_resources(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    assert {"terminal/resources/rulebooks/tfx.toml", "terminal/cli/main.py"} <= names
