"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from pathlib import Path

from retrofront.errors import mistake


def read_bytes(path: Path, limit_mb: int) -> bytes:
    data = _first_bytes(path, limit_mb * 10**6 + 1)
    if len(data) > limit_mb * 10**6:
        raise mistake(path, "", f"is larger than the limit of {limit_mb} MB.")
    return data


def _first_bytes(path: Path, count: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise mistake(path, "", "is not a file.")
        with path.open("rb") as file:
            return file.read(count)
    except (OSError, ValueError) as error:
        raise mistake(path, "", f"cannot be read: {getattr(error, 'strerror', error)}.") from error


def read_head(path: Path, count: int) -> str:
    """The first bytes of any file, as text of a kind. The cut may go through a character."""
    data = _first_bytes(path, count)
    try:
        return _decode(data).lstrip("\ufeff")
    except UnicodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1").replace("\x00", "")


def read_text(path: Path, limit_mb: int, names_matter: bool = True) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252, and end every line with a line feed."""
    data = read_bytes(path, limit_mb)
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        if names_matter:
            line = data.count(b"\n", 0, error.start) + 1
            raise mistake(path, f"line {line}", "has a character in an unknown encoding. Save it as UTF-8.") from error
        text = data.decode("latin-1")
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:
        raise mistake(path, "", "is not a text file.")
    return unicodedata.normalize("NFC", text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    head = data[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4:
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeError:
        # Windows-1252 almost never forms UTF-8's pairs by chance, so then this is UTF-8 with a stray byte.
        if re.search(rb"\xc3[\x80-\xbf]", data):
            raise
        return data.decode("cp1252")


def printable(text: object) -> str:
    """Text that cannot steer a terminal: control characters are spelt out, line ends kept."""
    return "".join(
        ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in str(text)
    )
