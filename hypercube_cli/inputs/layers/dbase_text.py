"""The encoding of a Shapefile's or dBase table's text, as its .cpg file spells it."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from hypercube_cli.inputs.diagnostics import quoted

# dBase language bytes that say nothing, or that GIS programs write whatever the text is.
LANGUAGE_AT, _VAGUE_LANGUAGES = 29, (0x00, 0x03, 0x57)
_OF_THE_WRITERS_MACHINE = ("", "ANSI", "SYSTEM", "OEM")
_WINDOWS_NUMBERS = {"65001": "utf-8", "20866": "koi8-r", "21866": "koi8-u", "10000": "mac-roman"}
_USUAL_OEM = "cp850"


class CodePage(NamedTuple):
    """How a table's text is read."""

    codec: str = ""  # Python's name; empty if GDAL decodes the text itself
    doubt: str = ""  # what is wrong with the .cpg file
    is_unreadable: bool = False  # the doubt leaves some letters unknown

    def decoded(self, text: object) -> object:
        """Return a value from GDAL with its true letters."""
        if self.codec and isinstance(text, str) and not text.isascii():
            return text.encode("latin-1").decode(self.codec, "replace")
        return text


def codec_named(spelling: str) -> str | None:
    """Return Python's name for an encoding as GIS programs spell it, or None if it is unknown."""
    name = re.sub(r"^(ANSI|OEM|WINDOWS|WIN|CP|IBM|MS)[ _-]*(?=\d)", "", spelling.upper())
    if part := re.fullmatch(r"(?:(?:ISO)?[ _-]*8859[ _-]*|2859(?=\d$)|286)0?(\d+)", name):
        name = f"iso8859-{15 if name == '28605' else part[1]}"
    elif name.isdecimal():
        name = _WINDOWS_NUMBERS.get(name, f"cp{name}")
    try:
        # A dBase table's numbers are in ASCII, so an encoding that changes them cannot be meant.
        return codecs.lookup(name).name if b"1.5 Az".decode(name) == "1.5 Az" else None
    except (LookupError, ValueError):
        return None


def settle_code_page(dbf: Path) -> CodePage:
    """Return how to read a table's text, and replace its .cpg file by one that GDAL knows.

    The table must be in a temporary folder. Text in no stated encoding is UTF-8 if it can be.
    """
    cpg, spelling = dbf.with_suffix(".cpg"), ""
    if cpg.exists():
        with cpg.open("rb") as file:
            spelling = file.read(60).replace(b"\0", b"").decode("ascii", "ignore").strip()
        if spelling.upper().startswith("LDID/"):  # GDAL's own name for a language byte
            return CodePage()
        cpg.unlink()  # it may be a link to the user's own file
    codec, doubt, is_unreadable = codec_named(spelling), "", False
    if codec is None:
        with dbf.open("rb") as file:
            header = file.read(32)
            file.seek(int.from_bytes(header[8:10], "little"))
            records = file.read()
        is_known = spelling.upper() in _OF_THE_WRITERS_MACHINE
        if not is_known:
            doubt = f"the .cpg file names the encoding {quoted(spelling)}, which is not known"
        if header[LANGUAGE_AT] not in _VAGUE_LANGUAGES:
            return CodePage("", doubt)
        try:
            records.decode()
            codec = "utf-8"
        except UnicodeDecodeError:
            codec, is_unreadable = "cp1252", not is_known
            if spelling.upper() == "OEM":
                codec = _USUAL_OEM
                doubt = "the .cpg file says OEM, which is taken as the Western DOS code page, 850"
    # In Latin-1 each byte is one letter, so GDAL hands the bytes over unchanged.
    cpg.write_text("UTF-8" if codec == "utf-8" else "ISO-8859-1")
    return CodePage("" if codec == "utf-8" else codec, doubt, is_unreadable)
