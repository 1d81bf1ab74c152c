"""The third-party licences, and the bill of materials in CycloneDX's format."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import PathDistribution
from pathlib import Path

from packaging.utils import canonicalize_name

from common import ROOT, VERSION, BuildError, files_in, template, write

SBOM = "sbom.cdx.json"
_COMMON = Path("/usr/share/common-licenses")
_LICENCE_FILE = re.compile("licen[cs]e|copying|notice|authors", re.IGNORECASE)
_QT = ("LGPL-3.0-only", _COMMON / "LGPL-3", _COMMON / "GPL-3")
# Wheels that lack a licence's text, or hold more than their metadata tells.
_KNOWN: dict[str, tuple[str, *tuple[Path, ...]]] = {
    "pyside6-essentials": _QT,
    "shiboken6": _QT,
    "pyside6-qtads": ("MIT; its docking library LGPL-2.1", _COMMON / "LGPL-2.1"),
    "quickfix-tls": ("QuickFIX; its OpenSSL Apache-2.0", _COMMON / "Apache-2.0"),
}


@dataclass(frozen=True)
class Part:
    name: str
    version: str
    licence: str
    texts: Sequence[Path]
    purl: str
    sha256: str | None = None  # of the wheel or archive that it came in
    remark: str | None = None


def libraries(lib: Path, hashes: Mapping[str, str]) -> Iterator[Part]:
    for folder in sorted(lib.glob("*.dist-info")):
        found = PathDistribution(folder)
        name = str(canonicalize_name(found.name))
        if name != "kawase":
            licence, *more = _KNOWN.get(name) or (_licence(found),)
            own = [p for p in files_in(folder) if _LICENCE_FILE.search(str(p.relative_to(folder)))]
            texts = [p for p in own if "Qt-Commercial" not in p.name] + list(map(Path, more))
            purl = f"pkg:pypi/{name}@{found.version}"
            yield Part(name, found.version, str(licence), texts, purl, hashes[name])


def add_notices(program: Path, parts: Sequence[Part]) -> None:
    """Refuses a part that comes with no licence."""
    for part in parts:
        if not (part.texts and part.licence):
            raise BuildError(
                f"{part.name} has no licence with it. Add it in {Path(__file__).name}."
            )
        for text in part.texts:
            write(program / "licences" / part.name / text.name, text.read_bytes())
    rows = "\n".join(f"{part.name:<21} {part.version:<17} {part.licence}" for part in parts)
    write(program / "licences" / "README.txt", template("licences.txt", parts=rows))
    write(program / "LICENSE.txt", (ROOT / "LICENSE").read_bytes())
    write(program / SBOM, json.dumps(bill_of_materials(parts), indent=2) + "\n")


def bill_of_materials(parts: Sequence[Part]) -> dict[str, object]:
    kawase = {"type": "application", "bom-ref": "kawase", "name": "kawase", "version": VERSION}
    return {
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "version": 1,
        "metadata": {"component": kawase | {"licenses": [{"license": {"id": "MIT"}}]}},
        "components": [_component(part) for part in parts],
        "dependencies": [{"ref": "kawase", "dependsOn": [part.purl for part in parts]}],
    }


def _component(part: Part) -> dict[str, object]:
    fields = {
        "type": "library",
        "bom-ref": part.purl,
        "name": part.name,
        "version": part.version,
        "purl": part.purl,
        "licenses": [{"license": {"name": part.licence}}],
        "hashes": part.sha256 and [{"alg": "SHA-256", "content": part.sha256}],
        "description": part.remark,
    }
    return {key: value for key, value in fields.items() if value}


def _licence(found: PathDistribution) -> str:
    """Older wheels name it in a classifier, or put its whole text where its name should be."""
    classifiers = found.metadata.get_all("Classifier") or []
    classed = [c.rpartition(" :: ")[2] for c in classifiers if c.startswith("License ::")]
    names = [
        *(found.metadata.get_all("License-Expression") or []),
        " or ".join(classed),
        *(found.metadata.get_all("License") or []),
    ]
    return next((str(name).strip().splitlines()[0] for name in names if name.strip()), "")
