"""Reading STL files, binary or text."""

import codecs
import re
from contextlib import suppress

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.reading.files import as_utf8

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
_HEADER_SIZE = 84
_NAME = re.compile(rb"solid((?:(?!facet\s+normal\s|endsolid|\ssolid\s[^\r\n]*facet\s+normal\s)[^\r\n])*)")
"""The word that starts or ends a solid, and the name after it. Some files have no line breaks."""
_VERTEX = re.compile(rb"(?<!\S)vertex\s+(\S+)\s+(\S+)\s+(\S+)")


def read_stl(content: bytes, named_as_stl: bool) -> list[tuple[str, Array]]:
    """Return each solid's name and the corners of its triangles, with shape (n, 3, 3).

    `named_as_stl` is whether the file's name says that it is STL. A binary file is one solid with no name.
    """
    solids = [(name, corners) for name, corners in _all_solids(content, named_as_stl) if len(corners)]
    if not solids:
        raise SpecError("holds no solid: it has no triangles.", code="no_solid")
    for _, corners in solids:
        if not (abs(corners) < 1e12).all():
            problem = "is damaged: some coordinates are not usable numbers. Export it again."
            raise SpecError(problem, code="damaged_file")
    return solids


def _all_solids(content: bytes, named_as_stl: bool) -> list[tuple[str, Array]]:
    count = int.from_bytes(content[80:_HEADER_SIZE], "little")
    binary_size = _HEADER_SIZE + count * _FACET.itemsize
    if len(content) != binary_size and content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = as_utf8(content)
    is_text = b"\0" not in content[:1000]
    must_be_binary = named_as_stl and not is_text
    found = (len(content) - _HEADER_SIZE) // _FACET.itemsize
    if len(content) == binary_size or (must_be_binary and len(content) > binary_size):
        surplus = content[binary_size:]
        if len(surplus) % _FACET.itemsize == 0 and any(surplus.strip()):
            problem = f"is damaged: it holds {found:,} triangles but says {count:,}. Export it again."
            raise SpecError(problem, code="damaged_file")
        with np.errstate(invalid="ignore"):
            return [("", np.frombuffer(content, _FACET, count, _HEADER_SIZE)["corners"].astype(float))]
    if is_text and re.match(rb"(?i)(\xef\xbb\xbf)?\s*solid", content):
        return _text_solids(as_utf8(content))
    if must_be_binary and len(content) >= _HEADER_SIZE and count < 1e8:
        problem = f"is cut off: it holds {found:,} of its {count:,} triangles. Export it again."
        raise SpecError(problem, code="truncated_file")
    raise SpecError("is neither a STEP nor an STL file. Export one of those.", code="unknown_file_format")


def _text_solids(text: bytes) -> list[tuple[str, Array]]:
    lower = text.lower()
    solids = []
    name = ""
    start = 0
    is_open = True
    while (found := lower.find(b"solid", start)) >= 0:
        mark = _NAME.match(lower, found)
        assert mark
        if lower[start:found].strip():
            solids.append((name, _corners(lower[start:found])))
        is_open = not lower[max(found - 4, 0) : found].rstrip().endswith(b"end")
        name = text[mark.start(1) : mark.end(1)].decode().strip().strip('"') if is_open else ""
        start = mark.end()
    if is_open or b"vertex" in lower[start:]:
        raise SpecError("is cut off: it does not end in `endsolid`. Export it again.", code="truncated_file")
    return solids


def _corners(text: bytes) -> Array:
    rows = _VERTEX.findall(text)
    with suppress(ValueError):
        if len(rows) == 3 * text.count(b"endloop") or b"endloop" not in text:
            return np.array(rows, float).reshape(-1, 3, 3)
    problem = "is damaged: not every facet has three vertices of three numbers. Export it again."
    raise SpecError(problem, code="damaged_file")
