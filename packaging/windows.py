"""The MSI, built on Linux."""

import shutil
import struct
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.sax.saxutils import quoteattr

import icons
import payload
from common import HERE, VERSION, files_in, run, template, write
from notices import SBOM, Part, add_notices, libraries

MSI = f"kawase-{VERSION}-x64.msi"
UPGRADE_CODE = uuid.UUID(
    "F9C558FA-A4EF-4BB1-B185-59EF0F7FCC4C"
)  # never changes: it joins the releases
MINGW = "x86_64-w64-mingw32"


def build(program: Path, python: Part, signer: Sequence[str], out: Path) -> None:
    """`program` holds the runtime already. `signer` is run with each file to sign."""
    scratch = program.parent
    hashes = payload.assemble(program, payload.WINDOWS, scratch)
    add_notices(program, [python, *libraries(program / "lib", hashes)])
    _add_launchers(program, scratch)
    if signer:
        for binary in filter(payload.is_binary, files_in(program)):
            if not is_signed(binary):
                run(*signer, binary)
    source = write(scratch / "kawase.wxs", wix_source(program))
    run("wixl", "--arch", "x64", "--output", out / MSI, source, cwd=scratch)
    if signer:
        run(*signer, out / MSI)
    shutil.copy(program / SBOM, out / f"{MSI}.cdx.json")


def wix_source(program: Path) -> str:
    """A component for each file, under a code that its path keeps from release to release."""

    def contents(folder: Path) -> Iterator[str]:
        for path in sorted(folder.iterdir()):
            code, name = _code(path.relative_to(program).as_posix()), quoteattr(path.name)
            if path.is_dir():
                yield f'<Directory Id="d{code.hex}" Name={name}>'
                yield from contents(path)
                yield "</Directory>"
            else:
                source = quoteattr(path.relative_to(program.parent).as_posix())
                yield f'<Component Id="c{code.hex}" Guid="{str(code).upper()}" Win64="yes">'
                yield f'<File Id="f{code.hex}" Name={name} Source={source} KeyPath="yes"/>'
                yield "</Component>"

    codes = (_code(path.relative_to(program).as_posix()) for path in files_in(program))
    release, _, patch = VERSION.rpartition(".")
    return template(
        "kawase.wxs",
        next=f"{release}.{int(patch) + 1}",
        upgrade_code=str(UPGRADE_CODE).upper(),
        menu_code=str(_code(":menu")).upper(),
        files="\n".join(contents(program)),
        components="\n".join(f'<ComponentRef Id="c{code.hex}"/>' for code in codes),
    )


def is_signed(binary: Path) -> bool:
    """Whether a 64-bit PE file has a certificate table. Its maker's signature is left alone."""
    data = binary.read_bytes()
    (header,) = struct.unpack_from("<I", data, 0x3C)
    _, size = struct.unpack_from("<2I", data, header + 24 + 144)
    return bool(size)


def _code(name: str) -> uuid.UUID:
    return uuid.uuid5(UPGRADE_CODE, name.lower())


def _add_launchers(program: Path, scratch: Path) -> None:
    """kawase.exe has a console, and kawasew.exe has none."""
    write(scratch / "kawase.ico", icons.ico())
    write(scratch / "launcher.rc", template("launcher.rc", numbers=VERSION.replace(".", ",")))
    shutil.copy(HERE / "launcher.manifest", scratch)
    run(f"{MINGW}-windres", "launcher.rc", "resources.o", cwd=scratch)
    inputs = (HERE / "launcher.c", scratch / "resources.o", program / "python311.dll")
    for name, subsystem in (("kawase.exe", "-mconsole"), ("kawasew.exe", "-mwindows")):
        run(f"{MINGW}-gcc", "-O2", "-s", "-municode", subsystem, *inputs, "-o", program / name)
