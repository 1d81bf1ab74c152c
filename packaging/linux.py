"""The .deb and the portable archive. Both carry the Python that runs this build."""

import platform
import re
import shutil
import sysconfig
from pathlib import Path

import icons
import payload
from common import HERE, ROOT, VERSION, BuildError, files_in, run, template, write
from notices import SBOM, Part, add_notices, libraries

DEB, ARCHIVE = f"kawase_{VERSION}_amd64.deb", f"kawase-{VERSION}-linux-x64.tar.xz"
# Tools for developers, and modules that would link to GPL libraries such as readline.
_LEFT_OUT = shutil.ignore_patterns(
    *("__pycache__", "site-packages", "dist-packages", "sitecustomize.py", "config-3*"),
    *("test", "_test*", "*_test.*", "_xx*", "xx*", "ensurepip", "venv", "distutils", "lib2to3"),
    *("idlelib", "pydoc_data", "*tkinter*", "turtle*", "*curses*", "readline*", "_dbm*", "_gdbm*"),
    *("_crypt*", "nis.*", "ossaudiodev*"),
)
# Qt needs these, and many desktops lack them. The archive cannot ask a package manager.
CARRIED = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-util.so.1": "libxcb-util1",
}
_SYSTEM_LIBRARIES = Path("/usr/lib/x86_64-linux-gnu")


def build(scratch: Path, out: Path) -> None:
    tree = scratch / "deb"
    program = tree / "opt" / "kawase"
    hashes = payload.assemble(program, payload.LINUX, scratch)
    parts = [_add_python(program), *libraries(program / "lib", hashes)]
    add_notices(program, parts)
    _pack_deb(tree, program, out / DEB)
    shutil.copy(program / SBOM, out / f"{DEB}.cdx.json")

    add_notices(program, parts + [_carry(program, *library) for library in CARRIED.items()])
    shutil.copy(icons.SVG, program)
    options = ("--owner=0", "--group=0", "--sort=name", "--use-compress-program=xz -3")
    run("tar", *options, "-cf", out / ARCHIVE, "-C", program.parent, program.name)
    shutil.copy(program / SBOM, out / f"{ARCHIVE}.cdx.json")


def _add_python(program: Path) -> Part:
    name, folder = sysconfig.get_config_vars("INSTSONAME", "LIBDIR")
    if ".so" not in name or not Path(folder, name).exists():
        raise BuildError("This Python has no shared library. Use one built with --enable-shared.")
    library, standard = Path(shutil.copy(Path(folder, name), program)), program / "python"
    shutil.copytree(sysconfig.get_path("stdlib"), standard, ignore=_LEFT_OUT)
    for binary in (library, *standard.rglob("*.so")):
        run("strip", "--strip-unneeded", binary)
        run("patchelf", "--remove-rpath", binary)  # it names a folder of the building computer
    payload.compile_sources(standard)
    launcher = ("-O2", "-s", HERE / "launcher.c", library, "-Wl,-rpath,$ORIGIN")
    run("gcc", *launcher, "-o", program / "kawase")
    write(program / "kawase._pth", "python\npython/lib-dynload\nlib\n")
    version = platform.python_version()
    texts = [standard / "LICENSE.txt"]
    return Part("python", version, "PSF-2.0", texts, f"pkg:generic/python@{version}")


def _pack_deb(tree: Path, program: Path, deb: Path) -> None:
    """With no maintainer scripts, so that it can touch nothing but its own files."""
    share = tree / "usr" / "share"
    write(share / "applications" / "kawase.desktop", template("kawase.desktop"))
    write(share / "doc" / "kawase" / "copyright", (ROOT / "LICENSE").read_bytes())
    write(share / "icons/hicolor/scalable/apps/kawase.svg", icons.SVG.read_bytes())
    for size in icons.SIZES:
        write(share / f"icons/hicolor/{size}x{size}/apps/kawase.png", icons.png(size))
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / "kawase").symlink_to("/opt/kawase/kawase")
    kilobytes = sum(path.stat().st_size // 1024 + 1 for path in files_in(tree))
    control = template("control", kilobytes=kilobytes, libraries=_system_packages(program, tree))
    write(tree / "DEBIAN" / "control", control)
    run("chmod", "-R", "u+w,go-w,a+rX", tree)
    run("dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", tree, deb)


def _system_packages(program: Path, tree: Path) -> str:
    """The packages, with their oldest versions, of all that the binaries link to and lack."""
    binaries = [program / "kawase", *filter(payload.is_binary, files_in(program))]
    write(tree.parent / "debian" / "control", "Source: kawase\n")
    (tree / "DEBIAN").mkdir(exist_ok=True)  # marks the libraries under it as the package's own
    folders = [f"-l{folder}" for folder in sorted({binary.parent for binary in binaries})]
    found = run(
        "dpkg-shlibdeps", "-O", "--ignore-missing-info", *folders, *binaries, cwd=tree.parent
    )
    return re.sub("^shlibs:Depends=", "", found.strip())


def _carry(program: Path, library: str, package: str) -> Part:
    copy = shutil.copy(_SYSTEM_LIBRARIES / library, program / "lib/PySide6/Qt/lib")
    run("patchelf", "--set-rpath", "$ORIGIN", copy)
    version = run("dpkg-query", "--show", "--showformat=${Version}", f"{package}:amd64")
    system = platform.freedesktop_os_release()["ID"]
    texts = [Path("/usr/share/doc", package, "copyright")]
    return Part(package, version, "MIT", texts, f"pkg:deb/{system}/{package}@{version}")
