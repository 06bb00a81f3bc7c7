"""Reads text as editors, spreadsheets and instruments save it."""

import codecs
import re
import unicodedata


def charset_of(opening: bytes) -> str:
    """The codec for a text that begins with these bytes."""
    if opening.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in opening:
        width = 32 if b"\0\0\0" in opening[:4] else 16
        return f"utf-{width}-{'be' if opening[0] == 0 else 'le'}"
    # Numbers are ASCII in every code page, so a wrong guess can spoil only a title.
    try:
        codecs.getincrementaldecoder("utf-8")().decode(opening)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def simplified(text: str) -> str:
    """In lower case, with plain digits, spaces and minus signs, and no invisible marks."""
    text = unicodedata.normalize("NFKC", text).lower()
    return re.sub("[\u200b\ufeff\x1a]", "", re.sub("[\u2212\u2013]", "-", text))
