"""Totals over time, and averages over neighbouring sites."""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Data, Labelled
from evtlearn._core.checks import check_count, check_positive
from evtlearn.inputs.containers import to_pandas
from evtlearn.inputs.labels import labels_of
from evtlearn.inputs.record import record_of
from evtlearn.inputs.tables import as_columns, each_column
from evtlearn.series.totals import running_total, steps_in, window_sums
from evtlearn.spatial.sites import network


def aggregate(data: Data, window: int | str, *, overlapping: bool = False) -> Labelled:
    """Sum a record over windows of time. A window with a gap is missing, never a smaller sum.

    Parameters
    ----------
    data : Series or DataFrame
        Evenly sampled amounts, a column a site.
    window : int or str
        A number of steps, or a span such as ``"6h"``.
    overlapping : bool
        Keep a total for every step. Otherwise the windows do not overlap, and those that divide a
        day start at midnight. Each total is labelled by the last time in its window.

    Returns
    -------
    Series or DataFrame
        The totals, a row a window.

    See Also
    --------
    aggregate_sites : Average over space.
    block_maxima : Take the largest total of each block.

    Examples
    --------
    >>> aggregate(pd.Series([1, 2, 3, None, 5, 6]), 2).tolist()
    [3.0, nan, 11.0]
    """
    data = to_pandas(data)
    is_table = isinstance(data, pd.DataFrame | dict) or np.ndim(data) == 2
    if is_table:
        table, named = as_columns(data)
        table = table if named else table.set_axis(range(table.shape[1]), axis=1)
        totals = pd.concat([running_total(each, window) for each in each_column(table)], axis=1)
        totals.attrs = table.attrs
    else:
        totals = running_total(data, window)
    if not overlapping:
        if (labels := labels_of(totals)).times is not None:
            record = record_of(labels, np.zeros(len(totals)), quiet=True)
            # Counting elapsed time keeps the windows apart when the clocks change.
            times = record.elapsed + (record.clock[0] - record.elapsed[0])
            steps, count = np.floor(times / record.step + 0.25), steps_in(window, record)
            if record.weekdays_only or np.ptp(np.diff(times) % record.step) > 0:
                steps = np.arange(len(totals))
        else:
            check_count("window", window)
            steps, count = np.arange(len(totals)), int(window)
        totals = totals[(steps + 1) % count == 0]
    return totals


def aggregate_sites(data: Data, coords: Data, radius: float) -> pd.DataFrame:
    """Replace each site by the mean of all the sites within `radius`, itself included.

    The mean is missing whenever one of them is. Two such means that share a site are dependent by
    construction. Totals keep 13 digits, so equal ones give equal means.

    Parameters
    ----------
    data : DataFrame
        A row a time, and a column a site.
    coords : DataFrame or array
        The sites, as for `distances`.
    radius : float
        The greatest distance to a neighbour, in the units of `distances`.

    Returns
    -------
    DataFrame
        The means, with the rows and columns of `data`.

    See Also
    --------
    aggregate : Sum over time.
    distances : The distances that decide who is a neighbour.

    Examples
    --------
    >>> aggregate_sites([[1, 3, 8], [2, 6, 9]], [[0], [1], [5]], radius=2).to_numpy().tolist()
    [[2.0, 2.0, 8.0], [4.0, 4.0, 9.0]]
    """
    check_positive("radius", radius)
    table, between = network(data, coords)
    neighbourhoods = (table.to_numpy().T[near] for near in between <= radius)
    # A window over all the neighbours is summed like one in time, so that equal totals tie.
    means = np.column_stack([window_sums(v, len(v))[-1] / len(v) for v in neighbourhoods])
    result = pd.DataFrame(means, index=table.index, columns=table.columns)
    result.attrs = table.attrs
    return result
