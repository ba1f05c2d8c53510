"""From the bytes that people save to UTF-8 with plain line ends."""

import codecs
import re

from weaklink.errors import InputError

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]+)""")
_SAMPLE = 2**16


def require_encoding(name: str) -> None:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not a text encoding; use one such as utf-8 or cp1252.") from None


def to_utf8(data: bytes, file: str, encoding: str | None, notices: list[str]) -> bytes:
    r"""The text as UTF-8 with "\n" line ends. `encoding` serves where the bytes don't show their own.

    >>> to_utf8("Köln\r".encode("utf-16"), "a.csv", None, []).decode()
    'Köln\n'
    """
    codec = _shown_encoding(data) or encoding or _declared_encoding(data)
    if codec is None and not data.isascii():
        codec = _guess(data, file, notices)
    if codec:
        data = _recode(data, codec, file).replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x1a\0")  # DOS ends a file with Ctrl-Z, and some programs pad it.
    if b"\0" in data:
        raise _not_text(file, data)
    return data


def _not_text(file: str, data: bytes) -> InputError:
    row = data.count(b"\n", 0, data.index(b"\0")) + 1
    return InputError(
        f"{file}, row {row}: there is a NUL byte, so this is damaged text, or a binary format that isn't "
        "read; save it as CSV."
    )


def _shown_encoding(data: bytes) -> str | None:
    for mark, codec in _MARKS.items():
        if data.startswith(mark):
            return codec
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) > min(len(data), _SAMPLE) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _declared_encoding(data: bytes) -> str | None:
    if not (declared := _DECLARED.match(data)) or data.isascii():
        return None
    require_encoding(declared[1].decode())
    return declared[1].decode()


def _recode(data: bytes, codec: str, file: str) -> bytes:
    try:
        return data.decode(codec).encode()
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{file}, row {row}: this is not {codec} text; name its encoding with --encoding, or save it "
            "as UTF-8."
        ) from None


def _guess(data: bytes, file: str, notices: list[str]) -> str:
    """A legacy code page. The bytes can't prove which, so a notice shows what came of the guess."""
    if b"\0" in data[:_SAMPLE].rstrip(b"\0"):
        raise _not_text(file, data)
    first = re.search(rb"[\x80-\xff]", data)
    assert first is not None
    start = max(data.rfind(b"\n", 0, first.start()) + 1, first.start() - 200)
    lines = [line for line in data[start : start + _SAMPLE].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:-1] if len(data) > start + _SAMPLE and len(lines) > 1 else lines)
    if re.search(rb"[a-z]\xc3[\x80-\xbf][a-z]", sample):
        return "utf-8"  # Partly UTF-8, so no code page fits. Decoding will name the row that isn't.
    codec = "cp1252" if _looks_western(sample) else _detect(sample)
    shown = lines[0].decode(codec, errors="replace")[:60]
    notices.append(
        f"{file} is not UTF-8, and was read as {codec}, which gives {shown!r}. If that is misspelled, "
        "name the encoding with --encoding."
    )
    return codec


def _looks_western(sample: bytes) -> bool:
    """Accents come singly or in pairs. Statistics do badly on the few that a table of names has."""
    return not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample)


def _detect(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    common = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
    best = from_bytes(sample, cp_isolation=[*common, "cp850", "mac_roman"]).best()
    return best.encoding if best else "latin-1"
