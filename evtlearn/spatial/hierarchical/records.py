"""From a network's records to each site's excesses and the time for which it was observed."""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.inputs.tables import each_column
from evtlearn.series.exceedances import exceedances_of
from evtlearn.series.timeline import timeline_of
from evtlearn.univariate.engine import status


def site_excesses(
    table: pd.DataFrame, thresholds: Array, run: int | str | None, lower: bool = False
) -> list[Array]:
    """Return the excesses of each site's cluster peaks, of which a site may have none."""
    excesses = []
    for column, threshold in zip(each_column(table), thresholds, strict=True):
        record = exceedances_of(column, threshold, lower=lower)
        excesses.append(record.x[record.peaks(run)] - record.sign * threshold)
    pooled = np.concatenate(excesses)
    if pooled.size == 0:
        side, end, share = ("below", "smallest", 5) if lower else ("above", "largest", 95)
        extreme = table.min(axis=None) if lower else table.max(axis=None)
        raise DataError(
            f"No value lies {side} the threshold; the {end} is {extreme:g}. "
            f"Check the units, or choose a threshold such as the {share}% quantile."
        )
    status.require_enough(pooled.size, 2, "excesses", "Use a less extreme threshold.")
    if np.ptp(pooled) == 0:
        raise status.constant_data("excesses")
    return excesses


def observed_years(
    table: pd.DataFrame,
    thresholds: Array,
    per_year: float | None,
    run: int | str | None,
    lower: bool = False,
) -> Array:
    """Return the years that each site observed.

    The season is read from the whole network, since a short record may miss a part of it.
    """
    observed = table.notna().to_numpy()
    timeline = timeline_of(table, observed.any(axis=1), per_year)
    if timeline.years is None:
        raise DataError(
            "The rate of exceedance needs the time observed: give the data a regular time index, "
            "or say how many rows make a year with per_year=."
        )
    row_years, years = np.zeros(len(table)), []
    row_years[timeline.rows] = timeline.years
    for column, threshold in zip(each_column(table), thresholds, strict=True):
        site = exceedances_of(column, threshold, per_year=per_year, lower=lower)
        steps = 1 if run is None else 1 + site.timeline.observed_gap_steps(site.exceeds, run)
        years.append(np.sum(row_years[site.timeline.rows] * steps) * site.seasonal_share)
    return np.array(years)
