"""From a network's records to each site's excesses, its time observed, and the years they share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, warn
from evtlearn.inputs.labels import labels_of
from evtlearn.inputs.tables import each_column
from evtlearn.series.exceedances import exceedances_of
from evtlearn.series.timeline import timeline_of
from evtlearn.univariate.engine import status
from evtlearn.univariate.engine.resolution import misleading_step

_FEWEST_YEARS = 12  # with fewer, each year is cut into parts
_WANTED_FREEDOM = 20
_MOST_PARTS = 12  # a part shorter than a month would cut through too many storms


def site_excesses(
    table: pd.DataFrame, thresholds: Array, run: int | str | None, lower: bool = False
) -> tuple[list[Array], list[Array]]:
    """Return the excesses of each site's cluster peaks, and their rows. A site may have none."""
    excesses, rows = [], []
    for column, threshold in zip(each_column(table), thresholds, strict=True):
        record = exceedances_of(column, threshold, lower=lower)
        peaks = record.peaks(run)
        excesses.append(record.x[peaks] - record.sign * threshold)
        rows.append(record.timeline.rows[peaks])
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
    if (step := misleading_step(pooled, 0.0)) is not None:
        warn(
            f"The values are rounded to steps of {step:g}, which biases the shape and the rare "
            "levels. Put the threshold midway between two steps; or add uniform noise, as wide as "
            "a step, to each value."
        )
    return excesses, rows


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


@dataclass(frozen=True, eq=False)
class Blocks:
    """The years of a network's record, each in `parts` parts. A table is blocks by sites.

    Attributes
    ----------
    observed
        The table of the rows observed.
    cells
        Where each peak falls in a flattened table, site after site.
    """

    parts: int
    observed: Array
    cells: Array

    @classmethod
    def of(cls, table: pd.DataFrame, rows: list[Array], per_year: float | None) -> "Blocks":
        """Cut the record by the calendar, or without dates into runs of `per_year` rows."""
        seen, times = table.notna().to_numpy(), labels_of(table).times
        used = seen.any(axis=1)
        if times is not None and timeline_of(table, used, per_year).record is not None:
            time = times.decimal_years
        else:
            assert per_year is not None
            time = (np.arange(len(table)) + 0.5) / per_year
        year = np.unique(np.floor(time[used]), return_inverse=True)[1]

        def cut(parts: int) -> "Blocks":
            block = np.zeros(len(table), int)
            block[used] = year * parts + (time[used] % 1 * parts).astype(int)
            count = (year.max() + 1) * parts
            observed = np.column_stack([np.bincount(block, each, count) for each in seen.T])
            cells = [block[each] * len(rows) + site for site, each in enumerate(rows)]
            return cls(parts, observed, np.concatenate(cells))

        blocks = cut(1)
        if blocks.freedom < _FEWEST_YEARS - 1.5:
            while blocks.freedom < _WANTED_FREEDOM and blocks.parts < _MOST_PARTS:
                blocks = cut(blocks.parts + 1)
        return blocks

    @property
    def name(self) -> str:
        """What the blocks are, in words."""
        count = self.observed.any(axis=1).sum()
        return f"{count} years" if self.parts == 1 else f"{count} parts of years"

    @property
    def freedom(self) -> float:
        """The degrees of freedom among the years, of which thinly observed ones count for less."""
        sizes = self.observed.sum(axis=1).reshape(-1, self.parts)
        sizes = sizes[:, sizes.any(axis=0)]
        return float((sizes.sum(axis=0) ** 2 / (sizes**2).sum(axis=0) - 1).sum())

    def totals(self, values: Array) -> Array:
        """Sum a value for each peak into a table."""
        return np.bincount(self.cells, values, self.observed.size).reshape(self.observed.shape)

    def centred(self, table: Array, sizes: Array, variances: Array) -> tuple[Array, float]:
        """Remove each site's mean for the part of the year, in proportion to `sizes`.

        Also return the sum of squares to expect if the cells have these `variances`.
        """
        shape = -1, self.parts, table.shape[1]
        table, sizes, variances = (each.reshape(shape) for each in (table, sizes, variances))
        share = sizes / np.maximum(sizes.sum(axis=0), 1)
        expected = variances.sum(axis=0) * (1 - (share**2).sum(axis=0))
        return (table - share * table.sum(axis=0)).reshape(self.observed.shape), expected.sum()
