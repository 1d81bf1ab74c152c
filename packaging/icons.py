"""The program's icon, drawn from its SVG at each size that a desktop asks for."""

import struct

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader, QImageWriter

from common import ROOT, BuildError

SVG = ROOT / "resources" / "icons" / "kawase.svg"
SIZES = (16, 24, 32, 48, 64, 256)


def png(size: int) -> bytes:
    reader, buffer = QImageReader(str(SVG)), QBuffer()
    reader.setScaledSize(QSize(size, size))
    if not QImageWriter(buffer, b"png").write(reader.read()):
        raise BuildError(f"{SVG}: {reader.errorString()}")
    return bytes(buffer.data().data())


def ico() -> bytes:
    """Qt writes only one size to a file, so this lays out the directory itself."""
    images = [png(size) for size in SIZES]
    directory, offset = struct.pack("<3H", 0, 1, len(SIZES)), 6 + 16 * len(SIZES)
    for size, image in zip(SIZES, images, strict=True):
        directory += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        offset += len(image)
    return directory + b"".join(images)
