"""What an administrator has fixed for everyone on this computer. No option or variable moves it."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from terminal.core.text import InputError, tr
from terminal.files import amendments
from terminal.files.folder import DataFolder
from terminal.files.profiles import Profile, Profiles
from terminal.venues.amendments import Amendment

LIMITS, PROFILES, RULEBOOKS = "limits.toml", "profiles", amendments.FOLDER


def machine_folder() -> Path:
    if sys.platform == "win32":
        import winreg

        # Not ProgramData, where any user may make a folder; nor %ProgramFiles%, which any may set.
        name = r"SOFTWARE\Microsoft\Windows\CurrentVersion"
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, name) as key:
            return Path(winreg.QueryValueEx(key, "ProgramFilesDir")[0], "Kawase", "presets")
    elif sys.platform == "darwin":
        return Path("/Library/Application Support/Kawase")
    else:
        return Path("/etc/kawase")


def preset(name: str) -> Path | None:
    """That file or folder, if the administrator has made it. What cannot be seen is not absent."""
    path = machine_folder() / name
    try:
        path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        text = tr("{file}: this cannot be read ({cause}).", file=path, cause=error.strerror)
        raise InputError(text) from None
    return path


def profiles_for(folder: DataFolder) -> Profiles:
    """The administrator's profiles, or else the user's own."""
    fixed = preset(PROFILES)
    return FixedProfiles(fixed) if fixed else Profiles(folder.profiles)


def amendments_for(data_dir: Path) -> list[Amendment]:
    """The administrator's amendments, or else the user's own."""
    own, folder = amendments.read_amendments(data_dir), preset(RULEBOOKS)
    if folder is None:
        return own
    fixed = amendments.read_amendments(folder.parent)
    for amendment in own:
        # Passing over it in silence would leave the dealer believing that it holds.
        if not any(replace(amendment, source=other.source) == other for other in fixed):
            text = tr(
                "{file}: on this computer only the administrator amends the rulebooks. "
                "Remove this file, or have it copied into {folder}.",
                file=amendment.source,
                folder=folder,
            )
            raise InputError(text)
    return fixed


class FixedProfiles(Profiles):
    def find(self, name_or_path: str) -> Profile:
        profile = super().find(name_or_path)
        # Not resolved: a link from elsewhere would take its certificates from beside the link.
        if profile.path.absolute().parent != self.folder or profile.name not in self.names():
            raise self._refusal()
        return profile

    def save(self, name: str, table: Mapping[str, object]) -> Profile:
        raise self._refusal()

    def _refusal(self) -> InputError:
        text = tr(
            "On this computer only the administrator sets up connections, in {folder}. "
            "Profiles there: {names}.",
            folder=self.folder,
            names=", ".join(self.names()) or "-",
        )
        return InputError(text)
