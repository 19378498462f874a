"""From paths to columns: each file by the layout that it has, and then all as one record."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from glob import glob
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError
from evtlearn.readers import agencies
from evtlearn.readers.columns.plain_table import read_plain
from evtlearn.readers.context import Log, NoValuesError, Options, Parsed, quoted
from evtlearn.readers.cutting.grid import read_grid
from evtlearn.readers.files.source import as_text, file_bytes, require_small, unpacked
from evtlearn.readers.files.stored_tables import read_stored
from evtlearn.readers.several_files import joined
from evtlearn.readers.values.records import (
    STATION,
    as_words,
    checked_selection,
    chosen_rows,
    rows_of,
)
from evtlearn.readers.values.screening import without_listed

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def as_paths(paths: Any) -> list[Path]:
    """Return the files that a path, a pattern such as ``rain_*.csv``, or several of them name."""
    single = isinstance(paths, str | os.PathLike)
    given = (
        list(paths)
        if isinstance(paths, list | tuple | set | Iterator) and not hasattr(paths, "read")
        else [paths]
    )
    if not single and not given:
        raise DataError("The list of files is empty: check its folder and pattern.")
    found = []
    for each in given:
        if not isinstance(each, str | os.PathLike):
            raise DataError(f"Give the path of a file, not a {type(each).__name__}.")
        path = Path(os.path.expanduser(each))
        matches = [] if os.path.exists(path) else sorted(glob(str(path)))
        found += [Path(match) for match in matches] or [path]
    return list(dict.fromkeys(sorted(found) if isinstance(paths, set | Iterator) else found))


def name_of(paths: list[Path]) -> str:
    """Name the files, for a message."""
    return (paths[0].name or str(paths[0])) + (f" and {len(paths) - 1} more" * (len(paths) > 1))


@contextmanager
def naming(opening: str) -> Iterator[None]:
    """Begin any error with the file that it is about."""
    try:
        yield
    except (DataError, OSError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise DataError(f"{opening}{cause}") from None


def checked(options: Options) -> Options:
    """Refuse options of the wrong kind, and give each its one form."""
    check_choice("decimal", options.decimal, (None, ".", ","))
    check_choice("dayfirst", options.dayfirst, (None, True, False))
    if options.skip is not None and not (isinstance(options.skip, Integral) and options.skip >= 0):
        raise DataError(f"skip={options.skip!r} must be the number of lines above the header.")
    if options.missing is not None:
        listed = [options.missing] if np.ndim(options.missing) == 0 else list(options.missing)
        options = options._replace(missing=listed)
    return options._replace(select=checked_selection(options.select))


def parse(paths: list[Path], options: Options, log: Log, keep_yearly: bool) -> tuple[Parsed, str]:
    """Return the columns of all the files, and a digest of their bytes."""
    files, digests = _members(paths, options, log)
    several, parts, empty = len(files) > 1, {}, []
    # A station that one file lacks may be in another, so rows are picked after joining.
    own = options._replace(select=dict.fromkeys(options.select, "*")) if several else options
    for name in list(files):
        account = Log() if several else log
        with naming(f"in {quoted(name)}, " * several):
            try:
                parts[name] = _parse_one(files, name, own, account, keep_yearly)
            except NoValuesError:
                if not several:
                    raise
                empty.append(name)
        if several:
            log.add(account, name)
    if not parts:
        raise DataError("none of the files has values: check that they are the data.")
    if empty:
        log.count(
            len(empty), f"file(s) with no values were skipped: {', '.join(map(quoted, empty[:9]))}."
        )
    if len(parts) > 1:
        log.count(len(parts), "files were joined.", serious=False)
    parsed = joined(parts, options, log)
    parsed = _selected(parsed._replace(selected=()) if several else parsed, options.select)
    whole = hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()
    return parsed, digests[0] if len(digests) == 1 else whole


def _members(paths: list[Path], options: Options, log: Log) -> tuple[dict[str, bytes], list[str]]:
    files: dict[str, bytes] = {}
    digests, size = [], 0
    distinct = len({path.name for path in paths}) == len(paths)
    for path in paths:
        own = path.name if distinct else str(path)
        with naming(f"in {quoted(own)}, " * (len(paths) > 1)):
            content = file_bytes(path, options)
            digests.append(hashlib.sha256(content).hexdigest())
            for name, member in unpacked(content, options, log):
                files[f"{own}/{name}" if name and len(paths) > 1 else name or own] = member
                require_small(size := size + len(member), options)
    return files, digests


def _parse_one(
    files: dict[str, bytes], name: str, options: Options, log: Log, keep_yearly: bool
) -> Parsed:
    """Take a file out of `files` and read it, so that its bytes are freed on the way."""
    if (parsed := read_stored(files[name], options, log, keep_yearly)) is not None:
        return parsed._replace(selected=tuple(options.select) if parsed.layout == "netCDF" else ())
    text = as_text(files.pop(name), options, log)
    parsed = _by_agency(text, options, log)
    if parsed is None:
        grid = read_grid(text, options, log).selected()
        del text
        if (parsed := agencies.read_recognised(grid)) is None:
            return read_plain(grid, keep_yearly)
        chosen = {
            found: grid.text(found).to_numpy() for found in map(grid.find, options.select) if found
        }
        if parsed.times is not None and len(parsed.times) == len(grid.cells):
            parsed = parsed._replace(
                labels=(parsed.labels or {})
                | {k: v for k, v in chosen.items() if k not in parsed.columns}
            )
        parsed = parsed._replace(selected=(*parsed.selected, *grid.selected_by))
    if options.missing:
        columns = {n: without_listed(v, n, options.missing, log) for n, v in parsed.columns.items()}
        parsed = parsed._replace(columns=columns)
    return parsed


def _by_agency(text: str, options: Options, log: Log) -> Parsed | None:
    """A user who describes the table means it to be read as it stands."""
    if options.sep is None and options.skip is None:
        return agencies.read_text(text, options, log)
    with suppress(DataError):
        known = agencies.read_text(text, options._replace(sep=None, skip=None), Log())
        if known is not None and known.layout != "table":
            log.say(
                f"With sep= or skip=, the units, codes and flags of its layout ({known.layout}) "
                "were not applied. Leave them out to have that done."
            )
    return None


def _selected(parsed: Parsed, select: dict[str, Any]) -> Parsed:
    """Pick rows by the columns that only the layout, or the joining of files, has given."""
    for name, wanted in select.items():
        every = parsed.columns | (parsed.labels or {})
        if found := find_column(every, name):
            parsed = rows_of(parsed, chosen_rows(as_words(np.asarray(every[found])), found, wanted))
        elif name not in parsed.selected:
            known = ", ".join(map(quoted, every))
            raise DataError(f"it has no column {quoted(name)} for select=. It has {known}.")
    return parsed


def find_column(names: Any, wanted: str) -> str:
    """Return the column of this name, in any letter case and spacing, or ``""``."""

    def folded(name: str) -> str:
        return re.sub("[_ ]+", " ", name.lower()).strip("# ")

    # Agencies have many names for what their layouts call the station.
    aliases = [folded(wanted), *["station"] * bool(re.fullmatch(f"{STATION}|id", wanted, re.I))]
    found = (name for alias in aliases for name in names if folded(name) == alias)
    return wanted if wanted in names else next(found, "")
