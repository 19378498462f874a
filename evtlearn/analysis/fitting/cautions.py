"""What an engineer should know before using the numbers, in plain words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.journal import COMPARISON, DATA, MAIN
from evtlearn.analysis.fitting.models import family
from evtlearn.analysis.fitting.settings import listed_threshold
from evtlearn.analysis.rounding import rounded
from evtlearn.readers.values.screening import label_text
from evtlearn.univariate import ThresholdFit

_FULL_ENOUGH = 0.8


def cautions(found: Findings) -> Iterator[tuple[str, str]]:
    """Yield the cautions that apply, each after what it is about."""
    subjects = {
        name: f"{MAIN if name == found.model else COMPARISON} ({family(name, found.settings)})"
        for name in found.branches
    }
    yield from ((DATA, each) for each in (*_filled_gaps(found), *_of_maxima(found)))
    yield from ((subjects[found.model], each) for each in (*_of_peaks(found), *_of_levels(found)))
    if "gev" in subjects:
        yield from ((subjects["gev"], each) for each in _of_blocks(found))
    yield from ((each, said) for said in _of_every_fit(found) for each in subjects.values())


def _of_maxima(found: Findings) -> Iterator[str]:
    if found.kind != "maxima":
        return
    if not (found.dated or found.settings.per_year or found.source.extremes):
        yield "The values have no dates, so each was taken as one year's extreme."
    kept = found.coverage["kept"]
    if found.dated and kept.mean() < _FULL_ENOUGH:
        yield (
            f"Only {kept.sum()} of {len(kept)} {found.blocks_are} have a value, and the fit takes "
            "the others to be like them. Leave out any that was recorded only because it was "
            "extreme."
        )


def _of_peaks(found: Findings) -> Iterator[str]:
    """Count the listed peaks that the fit leaves out."""
    if found.kind != "peaks" or not isinstance(fit := found.main.fit, ThresholdFit):
        return
    if joined := int(fit._model.data.exceeds.sum()) - fit.nobs:
        yield (
            f"{joined} of the listed peaks lie within run={fit._model.data.run!r} "
            "of another, and were joined to its storm. If they are separate, give a shorter span."
        )
    listed = listed_threshold(found.source)
    if listed == found.settings.threshold and (short := (found.series <= listed).sum()):
        yield f"{short} of the listed peaks do not pass the threshold, and are left out."


def _of_levels(found: Findings) -> Iterator[str]:
    main, other, settings, trend = found.main, found.other, found.settings, found.trend
    levels = main.return_levels
    longest = levels.index.max()
    if main.years < 25:
        yield f"It rests on only {main.years:.0f} years, which say little about a tail."
    if longest > 4 * main.years:
        yield (
            f"The {longest:g}-year level is far beyond the {main.years:.0f} years observed. Its "
            "interval allows for chance, but not for an error in the model."
        )
    if np.isinf(levels[["lower", "upper"]]).any(axis=None):
        yield "An interval has no finite end: the record cannot bound that level."
    if trend and trend.pvalue < 0.05 and not settings.trend:
        method = "" if settings.method == "mle" else " and method='mle'"
        method += " and threshold='auto'" * (main.average is not None)
        yield (
            f"The extremes show a trend (p = {trend.pvalue:.2g}), and these levels ignore it. "
            f"Compare with trend=True{method}."
        )
    if trend and settings.trend:
        yield f"The levels are for the conditions of {trend.year:.0f}, and do not look ahead."
    if other is not None and longest in other.return_levels.index:
        ours, theirs = levels.loc[longest], other.return_levels.loc[longest]
        if theirs["estimate"] < ours["lower"] or theirs["estimate"] > ours["upper"]:
            yield (
                f"It and the comparison fit disagree: their {longest:g}-year levels are "
                f"{rounded(ours)[0]} and {rounded(theirs)[0]}. Study both sets of diagnostics."
            )


def _of_blocks(found: Findings) -> Iterator[str]:
    coverage, sign = found.coverage, -1 if found.settings.lower else 1
    dropped, kept = (
        sign * coverage.loc[coverage["kept"] == keep, "value"] for keep in (False, True)
    )
    if (large := dropped[dropped > kept.quantile(0.9)]).size:
        yield (
            f"The incomplete block {label_text(large.idxmax())} holds {sign * large.max():g}, one "
            "of the most extreme values, and is left out. Compare with min_coverage=0."
        )
    if not found.settings.yearly:
        yield "Blocks shorter than a year are taken to be alike, which seasons seldom are."


def _of_every_fit(found: Findings) -> Iterator[str]:
    settings = found.settings
    if settings.xi is not None:
        yield (
            f"The shape is fixed at {settings.xi:g}. The intervals leave out its uncertainty, "
            "which is most of a rare level's, so they hold only if that shape is right."
        )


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
