"""Scratch systems to install Kawase in: a bare Debian in a folder, and a wine prefix."""

import os
import shutil
from pathlib import Path
from typing import Protocol

import linux
import windows
from common import HERE, VERSION, run

Command = list[str | Path]


class System(Protocol):
    name: str
    program: Path
    menu_entry: Path
    presets: Path
    data: Path  # the dealer's usual data folder

    def install(self, folder: Path, version: str) -> None: ...

    def uninstall(self) -> None: ...

    def kawase(self, *words: str, window: bool = False) -> Command: ...

    def close(self) -> None: ...


class Debian:
    """It has no Python and no Qt, so only the .deb's own dependencies can serve."""

    name = "deb"

    def __init__(self, scratch: Path, display: str) -> None:
        self.root, self._display = scratch / "debian", display
        self.program, self.presets = self.root / "opt/kawase", self.root / "etc/kawase"
        self.menu_entry = self.root / "usr/share/applications/kawase.desktop"
        self.data = self.root / "home/dealer/.local/share/kawase"
        run("debootstrap", "--variant=minbase", "bookworm", self.root)
        shutil.copy("/etc/hosts", self.root / "etc")
        run(*self._inside("useradd", "--create-home", "dealer"))

    def install(self, folder: Path, version: str) -> None:
        shutil.copy(folder / linux.DEB.replace(VERSION, version), self.root / "tmp/kawase.deb")
        self._apt("update")
        self._apt("install", "--no-install-recommends", "/tmp/kawase.deb")

    def uninstall(self) -> None:
        self.purge("kawase")

    def purge(self, *packages: str) -> None:
        self._apt("purge", *packages)

    def kawase(self, *words: str, window: bool = False) -> Command:
        return self.as_dealer("kawase", *words)

    def as_dealer(self, *words: str) -> Command:
        user = ("setpriv", "--reuid=dealer", "--regid=dealer", "--clear-groups", "--reset-env")
        return self._inside(*user, "env", f"DISPLAY={self._display}", "LANG=C.UTF-8", *words)

    def close(self) -> None:
        """Nothing is left running, and each command's mounts ended with it."""

    def _apt(self, *words: str) -> None:
        run(*self._inside("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qy", *words))

    def _inside(self, *words: str) -> Command:
        return ["unshare", "--mount-proc", f"--root={self.root}", *words]


class Wine:
    name = "msi"

    def __init__(self, scratch: Path, display: str) -> None:
        prefix = scratch / "wine"
        drive = prefix / "drive_c"
        self.program = drive / "Program Files/Kawase"
        self.presets = self.program / "presets"
        self._env: Command = [
            *("env", f"WINEPREFIX={prefix}", f"DISPLAY={display}", "WINEDEBUG=-all"),
            "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=",  # no downloads, no host menus
        ]
        self._msi = Path(os.devnull)
        self._wine("winecfg", "-v", "win10")
        (home,) = (path for path in (drive / "users").iterdir() if path.name != "Public")
        self.data = home / "AppData/Local/kawase"
        # Wine puts it in the user's menu even for a per-machine install.
        self.menu_entry = home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Kawase.lnk"
        for name in ("bcryptprimitives", "icuuc"):
            stub = ("-shared", f"-D{name.upper()}", HERE / "wine_stubs.c")
            run(f"{windows.MINGW}-gcc", *stub, "-o", drive / f"windows/system32/{name}.dll")

    def install(self, folder: Path, version: str) -> None:
        msi = folder / windows.MSI.replace(VERSION, version)
        self._wine("msiexec", "/i", f"Z:{msi}".replace("/", "\\"), "/qn")
        self._msi = msi

    def uninstall(self) -> None:
        self._wine("msiexec", "/x", f"Z:{self._msi}".replace("/", "\\"), "/qn")

    def kawase(self, *words: str, window: bool = False) -> Command:
        return [*self._env, "wine", self.program / f"kawase{'w' if window else ''}.exe", *words]

    def close(self) -> None:
        run(*self._env, "wineserver", "--wait")

    def _wine(self, *words: str) -> None:
        run(*self._env, "wine", *words)
