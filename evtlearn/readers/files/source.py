"""From a path to text: the size limit, archives, workbooks and encodings."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from evtlearn.errors import DataError
from evtlearn.readers.context import Log, Options, quoted
from evtlearn.readers.files.workbooks import count_unsaved_results, sheet_as_csv

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error, RuntimeError)
_DAMAGED = "it is cut off, damaged or locked: save or download it again."
_NOT_A_TABLE = re.compile(
    r"(read_?me|licen[cs]e|metadat|sources\.|stations\.|elements\.).*|.*\.(pdf|html?|docx?|md|xml|json|png|jpe?g)",
    re.I,
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def file_bytes(path: Path, options: Options) -> bytes:
    """Read a file, unless it is beyond the limit."""
    if path.is_dir():
        raise DataError("it is a folder: name a file in it, or several as in folder/*.csv.")
    if not path.exists():
        raise DataError("there is no such file: check its name and folder.")
    require_small(path.stat().st_size, options)
    with path.open("rb") as file:
        return _limited(file, options)


def unpacked(content: bytes, options: Options, log: Log) -> Iterator[tuple[str, bytes]]:
    """Yield each file of an archive with its name; or else the file itself, with no name."""
    try:
        content = _without_gzip(content, options)
        if not content.startswith(_ZIP) or _is_workbook(content):
            yield "", content
            return
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in _tables(archive, log):
                with archive.open(name) as member:
                    yield name, _without_gzip(_limited(member, options), options)
    except _DAMAGE:
        raise DataError(_DAMAGED) from None


def as_text(content: bytes, options: Options, log: Log) -> str:
    """Decode a file. Lines end with a line feed, and a sheet becomes CSV."""
    if content.startswith(_ZIP):
        try:
            if not _is_workbook(content):
                raise DataError("it is an archive within an archive: unpack the outer one.")
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                require_small(sum(each.file_size for each in archive.infolist()), options)
                count_unsaved_results(archive, log)
        except _DAMAGE:
            raise DataError(_DAMAGED) from None
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return sheet_as_csv(content, options.sheet)
    text = _decoded(content, options.encoding, log)
    if _CONTROLS.search(text[:100_000]) or "\x00" in text or text.startswith("%PDF"):
        raise DataError("it is binary, not a table: save it as CSV, text or Excel.")
    if "\r" in text:
        text = re.sub("\r+\n?", "\n", text) if "\r\r\n" in text[:10_000] else text
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if not text or text.isspace():
        raise DataError("it is empty: save or download it again.")
    if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*[{\[])", text):
        raise DataError("it is a web page, XML or JSON, not a table: download or save it as CSV.")
    return text


def require_small(size: int, options: Options) -> None:
    """Refuse more bytes than the limit."""
    if size > options.max_megabytes * 1e6:
        raise DataError(
            f"it holds over {options.max_megabytes:g} MB. Reading takes about ten times a file's "
            "size in memory; if you have that, raise max_megabytes=."
        )


def _limited(stream: IO[bytes], options: Options) -> bytes:
    """Read in pieces, since an archive or a pipe does not say how long it is."""
    pieces, size = [], 0
    while piece := stream.read(1 << 24):
        pieces.append(piece)
        require_small(size := size + len(piece), options)
    return b"".join(pieces)


def _without_gzip(content: bytes, options: Options) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    return _limited(gzip.GzipFile(fileobj=io.BytesIO(content)), options)  # type: ignore[arg-type]


def _is_workbook(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return bool({"[Content_Types].xml", "mimetype"} & set(archive.namelist()))


def _tables(archive: zipfile.ZipFile, log: Log) -> list[str]:
    bases = {name: name.rpartition("/")[2] for name in sorted(archive.namelist())}
    names = [n for n, base in bases.items() if base[:1] not in ("", ".") and "__MACOSX" not in n]
    # DWD ships its table among files of metadata.
    tables = [name for name in names if bases[name].startswith("produkt_")]
    tables = tables or [name for name in names if not _NOT_A_TABLE.fullmatch(bases[name])] or names
    if not tables:
        raise DataError("it is an empty archive: download it again.")
    if others := [quoted(name) for name in names if name not in tables]:
        log.count(
            len(others), f"file(s) of notes were not read: {', '.join(others[:9])}.", None, False
        )
    return tables


def _decoded(content: bytes, encoding: str | None, log: Log) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    for offset, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > 0.35 * len(head) > head[1 - offset :: 2].count(0) * 10:
            marked = marked or name
    try:
        return content.decode(encoding or marked or "utf-8")
    except LookupError:
        raise DataError(f"encoding={encoding!r} is unknown: try 'cp1252' or 'utf-16'.") from None
    except UnicodeError:
        if encoding or marked:
            raise DataError(
                f"it is not valid {encoding or marked}: it may be cut off, or need another "
                "encoding=."
            ) from None
    # Digits are the same in every code page, so a wrong guess can spoil only the names.
    log.say("The text was read as Windows-1252: if names look wrong, set encoding=.", serious=False)
    return content.decode("cp1252", errors="replace")
