"""Check what the user asks of a hazard curve, and make it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from evtlearn._core.arrays import Array, Data, Seed
from evtlearn._core.checks import check_choice, check_count, check_fraction, check_positive
from evtlearn.errors import DataError, warn
from evtlearn.inputs.exposure import seasonal_share
from evtlearn.inputs.labels import labels_of
from evtlearn.inputs.observations import value_label
from evtlearn.inputs.tables import as_frame, complete_rows, missing_note
from evtlearn.inputs.times import time_span
from evtlearn.multivariate.hazard.curve import HazardCurve
from evtlearn.multivariate.hazard.estimate import CurveSettings, curve_points, with_shares
from evtlearn.multivariate.hazard.record import CurveRecord
from evtlearn.multivariate.hazard.tails import spread_ties
from evtlearn.multivariate.margins.ranks import ranked_sample, tail_signs
from evtlearn.series.timeline import Timeline
from evtlearn.univariate.engine.threshold_model import NO_RATE

_YEARS_FOR_YEARLY_BLOCKS = 15
_SURPRISE = 0.005


def hazard_curve(
    frame: Data,
    period: float = 100,
    *,
    per_year: float | None = None,
    method: str = "auto",
    kind: str = "and",
    lower: bool | Iterable[Any] = (),
    given: Mapping[Any, float] | None = None,
    n_boot: int = 0,
    rng: Seed = None,
    given_method: str = "subset",
    count: str = "observations",
    run: int | str = 3,
    quantile: float = 0.95,
    block: int | str | None = None,
    progress: bool = True,
) -> HazardCurve:
    r"""Find the pairs of levels that are exceeded together once in `period` years.

    .. math:: P(X > x, Y > y) = p = 1/(\text{period} \times \text{per\_year})

    Parameters
    ----------
    frame : DataFrame
        Two columns, and a third if `given` names it. Rows with a missing value are counted and
        left out of the observed time. Rounded values are spread over their rounding interval.
    period : float
        The return period, in years.
    per_year : float, optional
        The number of rows in a year, as for `fit_gpd`.
    method : {"auto", "angular", "conditional"}
        ``"angular"`` extrapolates along each ray by Hill's estimator. ``"conditional"`` uses the
        Heffernan–Tawn model given the more extreme variable, and dips under negative dependence.
        Both have GPD margins above `quantile`. ``"auto"`` is the angular method at three
        thresholds, on margins that average four forms of tail. Its curves are monotone, end at its
        marginal return levels, and are nested across periods.
    kind : {"and", "or"}
        Both levels are exceeded, or at least one.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for all of them.
    given : dict, optional
        ``{"rain": 0.75}`` adds to the event that the rain is beyond its 0.75 quantile, which has
        probability r. The period is that of all three together. The quantile is counted from the
        mild end, so for a variable in `lower` 0.9 means its lowest 10%, and 0.1 its lowest 90%.
        There is a warning if r is over a half.
    n_boot, rng : optional
        The number of bootstrap refits, for `HazardCurve.band`, and their seed. The curve itself
        involves no simulation.
    given_method : {"subset", "conditional"}
        Fit to those rows alone with probability p/r, or use the conditional model of all three.
    count : {"observations", "events"}
        Whether a spell of several exceedances counts as several, or once. For events, p is divided
        by the extremal index of the joint exceedances, from runs of length `run` in the top 0.5%.
        Clusters that fade at higher levels make that curve a little low.
    run : int or str
        The quiet rows, or the span such as ``"3D"``, that end an event.
    quantile : float
        Where the tails of the angular and conditional methods begin.
    block : int or str, optional
        The blocks to resample, as for `fit_gpd`. A record with a time index has whole years if it
        has 15, else √n rows; other rows are taken as independent.
    progress : bool
        Whether slow work shows a progress bar.

    Returns
    -------
    HazardCurve
        Its `points`, with bands if there are refits.

    See Also
    --------
    fit_conditional : The Heffernan–Tawn model itself.
    eta : The rate at which the joint tail decays on the diagonal.

    References
    ----------
    Wadsworth and Tawn (2013), *Bernoulli* 19, 2689–2714. Murphy-Barltrop, Wadsworth and Eastoe
    (2023), *Environmetrics* 34, e2797.

    Examples
    --------
    >>> import evtlearn as evt
    >>> curve = evt.hazard_curve(evt.datasets.load("irish_wind")[["VAL", "SHA"]], period=50)
    >>> curve.points["VAL"].is_monotonic_increasing
    True
    """
    check_positive("period", period)
    check_count("n_boot", n_boot, least=0)
    check_fraction("quantile", quantile)
    check_choice("method", method, ("auto", "angular", "conditional"))
    check_choice("kind", kind, ("and", "or"))
    check_choice("count", count, ("observations", "events"))
    check_choice("given_method", given_method, ("subset", "conditional"))
    if np.ndim(period):
        raise DataError("A curve has one period: make one curve for each.")
    if given and given_method == "conditional" and (kind == "or" or method == "angular"):
        raise DataError(
            "given_method='conditional' makes 'and' curves by the conditional model only."
        )
    table, signs = _ordered(as_frame(frame), given, lower)
    if block is None and _calendar_years(table) >= _YEARS_FOR_YEARLY_BLOCKS:
        block = "year"
    sample = ranked_sample(table * signs, block, per_year)
    if (years := sample.timeline.years) is None:
        raise DataError(NO_RATE)
    if sample.timeline.record is not None:
        ranks = (np.minimum if kind == "and" else np.maximum)(*sample.uniform()[:2])
        years = years * seasonal_share(sample.timeline.record, ranks > np.quantile(ranks, 0.99))

    # A fixed seed orders the ties, so that the curve is the same every time.
    smooth = np.column_stack(
        [spread_ties(v, np.random.default_rng(j)) for j, v in enumerate(sample.values.T)]
    )
    third_level = None
    notes = [f"The period counts {count}, at {1 / years.mean():.5g} rows a year."]
    if given:
        ((name, level),) = given.items()
        third_level = _third_level(sample.values[:, 2], smooth[:, 2], level)
        share = np.mean(smooth[:, 2] > third_level)
        notes.append(
            f"The event includes {name} among its most extreme {share:.1%} ({given_method})."
        )
        # Ties and rounding can put the share beyond the median a little over a half.
        if level < 0.5 < share:
            end = "lowest" if signs[2] < 0 else "highest"
            notes.append(
                f"given={{{name!r}: {level:g}}} keeps the {end} {share:.0%} of {name}, which is "
                f"most of the record. For its {end} {100 * level:g}%, give {1 - level:g}."
            )
            warn(notes[-1])
    at_minimum = sample.values == sample.values.min(axis=0)
    floors = tuple(np.where(at_minimum, smooth, -np.inf).max(axis=0))
    steps = _in_steps(run, sample.timeline)
    subset, events = given_method == "subset", steps if count == "events" else None
    settings = CurveSettings(
        years.mean() / period, method, kind, quantile, third_level, subset, events, floors
    )
    record = CurveRecord(
        sample, smooth, signs, tuple(table), tuple(value_label(table[c]) for c in table)
    )

    settings = with_shares(smooth, settings)
    points = curve_points(smooth, settings, sample.timeline.position)
    samples, failed = np.empty((0, points.size)), 0
    if n_boot:
        samples, failed = record.resampled(
            curve_points, settings, points.size, n_boot, rng, progress
        )
        notes.append(f"{len(samples)} refits, resampling {sample.blocks_note}; {failed} failed.")
    notes += missing_note(sample.missing)
    curve = HazardCurve(
        period, tuple(notes), failed, record, settings, points, samples.reshape(-1, *points.shape)
    )
    return _held_against_the_record(curve)


def _held_against_the_record(curve: HazardCurve) -> HazardCurve:
    """Warn if the record passes some point of the curve far more often than it should."""
    by_events = replace(curve, _settings=replace(curve._settings, run=curve._settings.run or 1))
    table = by_events.check(curve.period, curve.points)
    x, y, observed, expected = table.iloc[table.iloc[:, 2].argmax(), :4]
    if observed < 1 or pdtrc(observed - 1, expected) > _SURPRISE:
        return curve
    note = (
        f"The record passes ({x:.4g}, {y:.4g}) {observed:.0f} "
        f"time(s), where this curve expects {expected:.2g}. It may be too low there, "
        "as when two kinds of weather are mixed: compare the methods, or split the seasons."
    )
    warn(note)
    return replace(curve, notes=(*curve.notes, note))


def _ordered(
    table: pd.DataFrame, given: Mapping[Any, float] | None, lower: bool | Iterable[Any]
) -> tuple[pd.DataFrame, Array]:
    """Put the given variable last, and find the sign that makes each variable's extremes large."""
    if not isinstance(given or {}, Mapping) or len(given or ()) > 1:
        raise DataError("given= is one column with its quantile.")
    third = list(given or ())
    if third and third[0] not in table:
        raise DataError(f"There is no column {third[0]!r}: the columns are {list(table)}.")
    pair = [name for name in table if name not in third]
    if len(pair) != 2:
        raise DataError(
            f"A curve is of two variables, but there are {len(pair)}: select them from {pair}."
        )
    return table[pair + third], tail_signs(table[pair + third], lower)


def _in_steps(run: int | str, timeline: Timeline) -> int:
    """Turn a span of time into steps, which are all that a resample keeps of the times."""
    if isinstance(run, int | float | np.number):
        check_count("run", run)
        return int(run)
    span, record = time_span(run, "run"), timeline.record
    if record is None or not record.regular or span < record.step:
        raise DataError(f"run={run!r} needs evenly spaced times, no further apart than that.")
    return int(span // record.step)


def _third_level(values: Array, smooth: Array, quantile: float) -> float:
    """Return the level in `smooth` that divides the rows just as the quantile of `values` does."""
    check_fraction("the quantile in given=", quantile)
    within = values <= np.quantile(values, quantile, method="lower")
    return float(np.nextafter(smooth[within].max(), np.inf))


def _calendar_years(table: pd.DataFrame) -> int:
    times = labels_of(table).times
    return 0 if times is None or times.vague else np.unique(times.years[complete_rows(table)]).size
