"""What separates a record's storms, and which thresholds are extreme for it."""

from dataclasses import replace
from numbers import Integral

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, FitError
from evtlearn.inputs.times import DAY
from evtlearn.series.exceedances import Exceedances

FEWEST = 10
_USUAL_RUN, _LONGEST_RUN = 3, 60  # in days
_CANDIDATE_PEAKS, _FEWEST_FOR_A_CHOICE = (5.0, 1.0), 30
_RUNG_PEAKS, _RUNGS = (12.0, 0.5), 10


def with_run(data: Exceedances, run: int | str | None) -> Exceedances:
    """Read ``run=``, where 0 keeps every exceedance and None leaves the length to the record."""
    if isinstance(run, Integral) and run == 0:
        return data
    return replace(data, run=_run_for(data) if run is None else run)


def _run_for(data: Exceedances) -> int | str | None:
    """Return three days, or three times the length of a typical storm if that is clearly more.

    A river that stays high for a week dips below a threshold and returns within one flood.
    """
    timeline, record, values = data.timeline, data.timeline.record, data.eligible_values
    if timeline.given_years is not None or timeline.years is None:
        return None
    if record is not None and not record.regular:
        return f"{_USUAL_RUN}D"
    step = 365.25 * timeline.years[0] if record is None else record.step / DAY
    top = data.at(data.sign * np.quantile(values, 0.98, method="lower"))
    size = top.exceeds.sum() / max(top.peaks(max(round(_USUAL_RUN / step), 1)).size, 1)
    lasting = size >= 1.5 and size * step >= 1.5
    days = min(int(_USUAL_RUN * size * step), _LONGEST_RUN) if lasting else _USUAL_RUN
    return (round(days / step) or None) if record is None else f"{days}D"


def observed_years(data: Exceedances) -> float:
    """Return the time observed, or say what is needed to know it."""
    if data.timeline.years is None:
        cause = "values have no dates" if data.timeline.record is None else "times are uneven"
        raise DataError(
            f"The {cause}, so say how many values make a year with per_year=. If they are "
            "only the peaks of a record, give its length with years=."
        )
    return float(data.timeline.years.sum())


def extreme_candidates(data: Exceedances) -> list[float]:
    """List thresholds with about one to five peaks a year, since an open choice goes too low."""
    most, fewest = np.maximum(
        observed_years(data) * np.array(_CANDIDATE_PEAKS),
        [2 * _FEWEST_FOR_A_CHOICE, _FEWEST_FOR_A_CHOICE],
    )
    levels, counts = _descend(data, _FEWEST_FOR_A_CHOICE, data.eligible_values.size // 4, most)
    usable = np.unique(data.sign * levels[counts >= max(min(fewest, 0.6 * counts.max()), FEWEST)])
    return np.sort(data.sign * usable[:: -(-len(usable) // 10)]).tolist()


def rungs(data: Exceedances) -> Array:
    """Return thresholds with from ½ to 12 peaks a year, evenly spaced in the log of that rate.

    Each lies midway between two values of the record.
    """
    values = data.eligible_values
    most, fewest = np.maximum(observed_years(data) * np.array(_RUNG_PEAKS), [6 * FEWEST, FEWEST])
    deepest = min(max(values.size // 8, 6 * FEWEST), values.size // 4)
    levels, counts = _descend(data, FEWEST, deepest, most)
    if data.run is not None:
        # As the count nears its peak, a lower threshold merges storms as fast as it adds them.
        most = min(most, max(0.9 * counts.max(), FEWEST))
    most = min(most, counts.max())
    wanted = np.geomspace(most, max(min(fewest, most / 2), FEWEST), _RUNGS).round()
    chosen = data.sign * np.unique([levels[np.argmax(counts >= count)] for count in wanted])
    above = np.array([values[values > level].min() for level in chosen])
    return data.sign * (chosen + above) / 2


def _descend(data: Exceedances, first: int, last: int, most: float) -> tuple[Array, Array]:
    """Count the peaks beyond the values ranked `first` to `last`, until there are over `most`."""
    ordered = np.sort(data.eligible_values)[::-1]
    last = last if data.timeline.given_years is None else ordered.size
    levels, counts = [], []
    for rank in np.geomspace(first, max(last, first), 80).astype(int):
        levels.append(data.sign * float(ordered[min(rank, ordered.size - 1)]))
        counts.append(data.at(levels[-1]).peaks(data.run).size)
        if counts[-1] > most:
            break
    if max(counts) < FEWEST:
        raise FitError(
            "No threshold leaves ten separate clusters: the record is too short, or its values "
            "are not in time order, or too many of them are equal."
        )
    return np.array(levels), np.array(counts)
