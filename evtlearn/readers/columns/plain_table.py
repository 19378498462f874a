"""Read a table that follows no agency's layout."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.columns import fields
from evtlearn.readers.columns.counted_times import UNIX_NAME
from evtlearn.readers.columns.times import find_times, require_times
from evtlearn.readers.columns.unfolding import Fold, find_fold, unfolded
from evtlearn.readers.context import NoValuesError, Parsed, quoted
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.cutting.sections import (
    require_no_data_above,
    require_no_marker,
    require_one_part,
)
from evtlearn.readers.values.cells import SPACES, key_column, kind_of
from evtlearn.readers.values.dates import CLOCK, clock_hours
from evtlearn.readers.values.numbers import TRACE_WORDS
from evtlearn.readers.values.records import STATION, filled_down, is_label_name
from evtlearn.readers.values.screening import without_codes

_LABEL = re.compile(rf"(.*[ _.])?(flag|qc|quality|code|id)|rank|{STATION}", re.I)
_NAME = re.compile(r"((station|site|stn)[ _.]?)?name", re.I)
_TITLE = re.compile(
    r'(?m)^[^\w\n]*([^\W\d][^\n:=,;\t"]{1,40})"?[:=,;\t][ \t,;:"]*([^\n;\t"]*[^\s,;"])'
)
_COUNTER = re.compile(r"(.*[ _.])?(no|nr|number|index|row|#)|record", re.I)


def read_plain(grid: Grid, keep_yearly: bool) -> Parsed:
    """Tell the times, the measurements and the labels apart, and check that nothing is left."""
    above = [""] * (skip := grid.options.skip or 0) + grid.preamble.split("\n")[skip:]
    require_no_data_above(above, grid.layout.separator, "".join(grid.layout.lines[:1]))
    fields.require_aligned(grid)
    fields.require_even_rows(grid)
    times, used = find_times(grid)
    if times is None:
        require_no_marker(grid.cells.iloc[:, key_column(grid.layout.kinds)])
    else:
        fields.require_whole_dates(grid, used[0])
        require_one_part(grid.cells[times.isna()], grid.preamble)
    columns, labels, doubtful = _sorted_columns(grid, used)
    if times is None and grid.options.time is None:
        fields.require_no_lost_dates(grid, columns, list(labels))
    elif times is None:
        doubtful = {n: cell for n, cell in doubtful.items() if not fields.spells_dates(grid, n)}
    if not columns:
        for name, cell in doubtful.items():
            raise DataError(fields.joined_fields(name, cell))
        raise NoValuesError(
            "it has no column of values: check that it is the data, and is complete."
        )
    fold = find_fold([name for name in grid.names if name not in used], times, keep_yearly)
    folded = fold.names if fold else []
    if grid.layout.separator == SPACES and len(columns) > 1:
        grid.require_full(_short_rows(grid, fold) & grid.cells[next(iter(columns))].notna())
    for name in [name for name in columns if name not in folded]:
        columns[name] = without_codes(columns[name], name, grid.options.missing, grid.log)
    columns |= {name: grid.numbers(name) for name in folded if name not in columns}
    aside = [n for n, v in columns.items() if n not in folded and _only_labels(n, v, grid.named)]
    if 0 < len(aside) < len(columns):
        labels |= {name: columns.pop(name) for name in aside}
    elif aside and not grid.named and len(grid.names) > 1:
        fields.require_varying(columns)
    if labels:
        listed = ", ".join(map(quoted, labels))
        grid.log.say(f"Taken as labels, not measurements: {listed}.", serious=False)
    if times is not None:
        require_times(grid, times, columns, used)
    titles = _titles(grid)
    first = min(map(grid.names.index, used or columns))
    parsed = Parsed(
        "table",
        times,
        columns,
        units_of(grid),
        labels,
        facts=_station(grid, labels, titles),
        titles=titles,
        utc_offset=_utc_offset(grid, used),
        leading=tuple(grid.names[:first]),
        doubtful=doubtful,
    )
    return unfolded(parsed, fold, grid) if fold else parsed


def units_of(grid: Grid) -> dict[str, str]:
    """Take units from their own row, or from brackets at the end of a name."""
    units = {name: m[1] for name in grid.names if (m := re.search(r"[\[(]([^\[(]+)[\])]$", name))}
    if len(grid.layout.units) == len(grid.names):
        units |= {n: unit for n, unit in zip(grid.names, grid.layout.units, strict=True) if unit}
    return units


def _sorted_columns(
    grid: Grid, used: list[str]
) -> tuple[dict[str, Array], dict[str, Array], dict[str, str]]:
    """Return the columns of numbers, those of text, and an example from each that mixes both."""
    columns, labels, doubtful = {}, {}, {}
    chosen = [grid.find(name) for name in grid.selected_by]
    for name in grid.names:
        if name in used and name not in chosen:
            continue
        if name not in chosen and _holds_numbers(grid, name):
            fields.require_whole_numbers(grid, name)
            columns[name] = grid.numbers(name)
            continue
        if (
            name not in chosen
            and not is_label_name(name)
            and fields.holds_joined_fields(grid, name)
        ):
            doubtful[name] = grid.first_cell(name)
            with suppress(DataError):
                columns[name] = grid.numbers(name)
        if name not in columns and grid.cells[name].notna().any():
            labels[name] = grid.text(name).to_numpy()
            if name == grid.names[0] or re.fullmatch(STATION, name, re.I):
                labels[name] = filled_down(name, labels[name])
    return columns, labels, doubtful


def _station(grid: Grid, labels: dict[str, Array], titles: dict[str, str]) -> dict[str, str]:
    """Find the station in a column that never changes, or in a title."""
    for name in sorted(labels, key=lambda name: not _NAME.fullmatch(name)):
        about_it = _NAME.fullmatch(name) or re.fullmatch(STATION, name, re.I)
        if about_it and len(distinct := set(grid.text(name).unique()) - {""}) == 1:
            return {"station": distinct.pop()}
    stated = [text for key, text in titles.items() if re.fullmatch(STATION, key, re.I)]
    return {"station": ", ".join(stated)} if stated else {}


def _titles(grid: Grid) -> dict[str, str]:
    """Read the lines such as "Station: Avon" above the header."""
    lines = grid.preamble.split("\n")
    lines = [line for line in lines if grid.layout.cut(line.lstrip("# ")) != grid.layout.names]
    return {key.strip().lower(): text for key, text in _TITLE.findall("\n".join(lines))}


def _utc_offset(grid: Grid, used: list[str]) -> float | None:
    if grid.log.in_utc:
        return 0.0
    clocks = (re.search(rf"{CLOCK}$", grid.first_cell(name), re.I) for name in used)
    offsets = [clock_hours(found[0])[1] for found in clocks if found]
    return next((offset for offset in offsets if not np.isnan(offset)), None)


def _short_rows(grid: Grid, fold: Fold | None) -> pd.Series:
    """A row of days may end early, but only where its month does."""
    if fold and len(fold.names) == 31 and fold.names[-1] == grid.names[-1]:
        return (grid.cells[fold.names].isna() & ~np.isnat(fold.times)).any(axis=1)
    return grid.cells.iloc[:, -1].isna()


def _holds_numbers(grid: Grid, name: str) -> bool:
    """The first rows may be all gaps or words, so a doubtful column is judged whole."""
    if grid.kind(name) == "number":
        return True
    cells = grid.text(name).unique()[:2000]
    kinds = [kind for cell in cells if (kind := kind_of(cell)) and cell.lower() not in TRACE_WORDS]
    return bool(kinds) and kinds.count("number") >= len(kinds) / 2


def _only_labels(name: str, values: Array, named: bool) -> bool:
    """A flag, a row number or a station's constant position is not a measurement."""
    if UNIX_NAME.fullmatch(name):
        return True
    if _LABEL.fullmatch(name):
        # A column of measurements may be headed by its station.
        return not (values % 1 > 0).any() or np.unique(values).size <= max(values.size / 2, 1)
    # Nitric oxide is NO, and a drought has an index, so such a name is not enough.
    if _COUNTER.fullmatch(name) and np.nansum(values % 1) == 0:
        known = values[~np.isnan(values)]
        if np.unique(known).size == known.size:
            return True
    if values.size < 2:
        return False
    if values[1] == values[0]:
        # A gauge in a dry spell is constant too.
        return bool(values[0] != 0 and (values == values[0]).all())
    if name == "column1" and named:
        return bool((np.diff(values) > 0).all() and (values % 1 == 0).all())
    counts = values[0] in (0, 1) and re.fullmatch(r"column1|n|x", name, re.I)
    return bool(counts and (np.diff(values) == 1).all())
