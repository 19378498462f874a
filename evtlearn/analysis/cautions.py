"""What an engineer should know before using the numbers, in plain words."""

import numpy as np
import pandas as pd

from evtlearn._core.display import row_texts
from evtlearn.analysis.findings import Findings
from evtlearn.readers.screening import label_text


def cautions(found: Findings) -> list[str]:
    """List the cautions that apply."""
    main, other, coverage, settings = found.main, found.other, found.coverage, found.settings
    levels, trend, said = main.return_levels, found.trend, _filled_gaps(found)
    sign, longest = -1 if settings.lower else 1, levels.index.max()
    if found.kind == "maxima" and not (found.dated or settings.per_year or found.source.extremes):
        said.append("The values have no dates, so each was taken as one year's extreme.")
    if main.years < 25:
        said.append(f"The fit rests on only {main.years:.0f} years, which say little about a tail.")
    if longest > 4 * main.years:
        said.append(
            f"The {longest:g}-year level is far beyond the {main.years:.0f} years observed. Its "
            "interval allows for chance, but not for an error in the model."
        )
    if settings.xi is not None:
        said.append(
            f"The shape is fixed at {settings.xi:g}. The intervals leave out its uncertainty, "
            "which is most of a rare level's, so they hold only if that shape is right."
        )
    if np.isinf(levels[["lower", "upper"]]).any(axis=None):
        said.append("An interval has no finite end: the record cannot bound that level.")
    dropped, kept = (
        sign * coverage.loc[coverage["kept"] == keep, "value"] for keep in (False, True)
    )
    if "gev" in found.branches and (large := dropped[dropped > kept.quantile(0.9)]).size:
        said.append(
            f"The incomplete block {label_text(large.idxmax())} holds {sign * large.max():g}, one "
            "of the most extreme values, and the GEV leaves it out. Compare with min_coverage=0."
        )
    if trend and trend.pvalue < 0.05 and not settings.trend:
        said.append(
            f"The extremes show a trend (p = {trend.pvalue:.2g}), and these levels ignore it. "
            "Compare with trend=True."
        )
    if trend and settings.trend:
        said.append(
            f"The levels are for the conditions of {trend.year:.0f}, and do not look ahead."
        )
    if settings.block not in ("year", "water_year"):
        said.append("Blocks shorter than a year are taken to be alike, which seasons seldom are.")
    if other is not None and longest in other.return_levels.index:
        ours, theirs = levels.loc[longest], other.return_levels.loc[longest]
        if not ours["lower"] <= theirs["estimate"] <= ours["upper"]:
            said.append(
                f"The GEV and the GPD disagree: their {longest:g}-year levels are "
                f"{row_texts(ours)[0]} and {row_texts(theirs)[0]}, with the main model's first. "
                "Study both sets of diagnostics."
            )
    return said


def _filled_gaps(found: Findings) -> list[str]:
    """Point out what may be gaps written as numbers, which lower a level and narrow its limits."""
    observed = found.series.dropna().sort_index(kind="stable")
    values, remedy = observed.to_numpy(), "If that is a gap, mark it as missing in the data"
    if found.kind == "peaks":
        return []
    if found.kind == "maxima":
        zeros = observed.index[values == 0]
        if found.settings.lower or values.min() < 0 or not len(zeros):
            return []
        return [
            f"The maximum is 0 in {len(zeros)} year(s), first {label_text(zeros[0])}. {remedy}."
        ]
    starts = np.flatnonzero(np.diff(values, prepend=np.nan))
    lengths = np.diff(starts, append=values.size)
    start, length = starts[lengths.argmax()], lengths.max()
    # A dry season can last most of a year, but hardly all of it.
    a_year = found.settings.per_year or pd.Index(observed.index.year).value_counts().max()
    if length < 0.95 * a_year:
        return []
    first, last = (label_text(label) for label in observed.index[[start, start + length - 1]])
    return [f"Every value from {first} to {last} is {values[start]:g}. {remedy}."]
