"""The values that were fitted and the blocks that were dropped, as tables of text."""

import pandas as pd

from evtlearn.analysis.fitting.coverage import is_stamped, year_names, year_start
from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.rounding import as_measured
from evtlearn.univariate import ThresholdFit


def maxima_used(found: Findings) -> pd.DataFrame:
    """List the blocks that the GEV was fitted to."""
    blocks = _blocks(found)
    return blocks[found.coverage["kept"].to_numpy()].drop(columns="coverage")


def blocks_dropped(found: Findings) -> pd.DataFrame:
    """List the other blocks. A run of empty ones takes one row."""
    blocks, coverage = _blocks(found), found.coverage.reset_index(drop=True)
    empty, name = coverage["value"].isna(), blocks.columns[0]
    runs = blocks[name].groupby((~(empty & empty.shift(fill_value=False))).cumsum())
    first, last = runs.transform("first"), runs.transform("last")
    blocks[name] = first.where(first == last, first + " to " + last)
    listed = blocks[~coverage["kept"] & (runs.cumcount() == 0)]
    return listed.loc[:, (listed != "").any()]


def peaks_used(found: Findings) -> pd.DataFrame:
    """List the peaks that the threshold model was fitted to."""
    fit = found.branches["gpd"].fit
    assert isinstance(fit, ThresholdFit)
    data = fit._model.data
    rows = data.timeline.rows[fit._model.events]
    peaks = data.source.with_plain_times().iloc[rows]
    where = {"date": _dates(peaks.index)} if found.dated else {"row": (rows + 1).astype(str)}
    return pd.DataFrame(where | {"value": as_measured(peaks)})


def _blocks(found: Findings) -> pd.DataFrame:
    coverage = found.coverage
    table = _names(found)
    if found.dated and not (found.kind == "maxima" and is_stamped(found.source)):
        table["date"] = _dates(pd.Index(coverage["time"].tolist()))
    table["value"] = as_measured(coverage["value"])
    # Rounded down, or a block dropped at 79.6% would seem to have its 80%.
    table["coverage"] = [f"{int(100 * share + 1e-7)}%" for share in coverage["coverage"]]
    return pd.DataFrame(table)


def _names(found: Findings) -> dict[str, list[str]]:
    index = found.coverage.index
    if not found.dated:
        counted = [str(k + 1) for k in range(len(index))]
        return {"row" if found.kind == "maxima" else "block": counted}
    if isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Y"):
        last = index.asfreq("M", "end")
        return {"year": year_names(last, last[0].month % 12 + 1)}
    if found.kind == "record":
        starts = index.asfreq("D" if found.settings.block == "week" else "M", "start")
        return {"block from": [str(each) for each in starts]}
    if not is_stamped(found.source):
        return {"year": year_names(index, year_start(found.source, found.settings))}
    # A bare year keeps the file's own number, whichever end of a water year that names.
    bare = isinstance(index, pd.DatetimeIndex) and (index.is_year_start | index.is_year_end).all()
    return {"year": year_names(index, 1) if bare else _dates(index)}


def _dates(times: pd.Index) -> list[str]:
    """Write times alike, with only the parts that some of them need."""
    local = times.tz_localize(None) if isinstance(times, pd.DatetimeIndex) else times
    texts = ["" if pd.isna(each) else str(each) for each in local]
    for needless in (" 00:00:00", ":00"):
        if all(text.endswith(needless) for text in texts if text):
            return [text.removesuffix(needless) for text in texts]
    return texts
