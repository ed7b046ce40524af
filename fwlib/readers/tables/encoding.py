"""From a path to bytes, and from bytes to text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from fwlib.readers.messages import MAX_BYTES, Notes, quoted

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = [f"cp{n}" for n in (*range(1250, 1258), 932, 949, 950)] + ["gb18030", "mac_roman"]
SAVE_AS = "Save it as CSV UTF-8 or xlsx."
# What text in another code page tends to look like when it is read as Western European.
GARBLED = re.compile(r"[\xc0-\xff]{4}|[^\x00-\x7f]{5}|[a-z][ŽŠŒŸˆ‡ƒ¹³¿][a-z]|\ufffd")
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # in text that was captured from a terminal
STRAY_BYTE = re.compile(r"[\udc80-\udcff]")  # a byte that is not UTF-8, once it is escaped


def read_bytes(path: Path, notes: Notes) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise notes.error(f"cannot be opened ({reason}). Give the path of a file.") from None
    notes.check_size(size=len(data))
    return data


def decode(data: bytes, notes: Notes) -> str:
    """The text of a file, with line feeds for line ends. A guessed encoding is reported."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            place = f"byte {error.start}"
            raise notes.error(f"is damaged {encoding} text. {SAVE_AS}", place) from None
        text = _guess(data.removeprefix(codecs.BOM_UTF8), notes)
    start = text[:4000]
    control_characters = re.findall(r"[\x00-\x08\x0e-\x19]", start)
    if len(control_characters) > 2 + len(start) // 20:
        raise notes.error(f"is not text, a workbook or R data. {SAVE_AS}")
    text = COLOUR_CODE.sub("", text)
    text = text.removesuffix("\x1a")  # how DOS ended a file
    return text.replace("\r\n", "\n").replace("\r", "\n")


def refuse_entities(xml: str, notes: Notes, place: str = "") -> None:
    if "<!ENTITY" in xml:
        raise notes.error(
            "holds XML entity definitions (<!ENTITY), which are not read. "
            "Export it again without them.",
            place,
        )


def _marked_encoding(data: bytes) -> str:
    """The encoding shown by a byte-order mark, or by the zeros in UTF-16; otherwise UTF-8."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return "utf-8-sig"


def _guess(data: bytes, notes: Notes) -> str:
    """The text of bytes that are not UTF-8, with a warning unless they declare their encoding."""
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    if declared:
        with suppress(LookupError, ValueError):
            return data.decode(declared[1].decode())
    text = data.decode("utf-8", "surrogateescape")
    mostly_valid = len(re.findall(r"[\x80-\ud7ff]", text)) >= len(STRAY_BYTE.findall(text))
    if mostly_valid and not re.search(rf"{STRAY_BYTE.pattern}[^\x00-\x7f]", text):
        encoding = "UTF-8 mixed with cp1252"
        text = STRAY_BYTE.sub(_as_cp1252, text)
    else:
        encoding = _code_page(data)
        text = data.decode(encoding, "replace")
    odd = re.search(r'[^\s,;"]{0,20}?[^\x00-\x7f][^\s,;"]{0,20}', text)
    example = f", which gives {quoted(odd[0])}" if odd else ""
    notes.warn(
        f"not UTF-8, so read as {encoding}{example}. If names look wrong, save it as CSV UTF-8."
    )
    return text


def _as_cp1252(stray: re.Match) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _code_page(data: bytes) -> str:
    """cp1252 unless it garbles the text: detectors often misjudge a few accented names."""
    cells = dict.fromkeys(re.split(rb"[,;\t\r\n\"]", data[:1_000_000]))
    sample = b" ".join(cell for cell in cells if not cell.isascii())
    if not GARBLED.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"
