"""Time as a covariate: decimal years, and the harmonics of a yearly cycle."""

from datetime import date

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Labelled, Values, labelled_like
from evtlearn._core.checks import check_count, check_positive
from evtlearn.inputs.dates import as_decimal_years


def decimal_year(times: Values | date | pd.Period) -> Labelled:
    """Return the year plus the share of it that has passed. A period stands for its middle.

    Parameters
    ----------
    times : dates
        Timestamps, periods, or text that names them.

    Returns
    -------
    float, array or Series
        One number for each date.

    See Also
    --------
    harmonics : The yearly cycle as covariates.

    Examples
    --------
    >>> decimal_year(["2001-01-01 00:00", "2001-07-02 12:00"]).tolist()
    [2001.0, 2001.5]
    """
    years = as_decimal_years(times, dates_only=True)
    return labelled_like(
        times, years.reshape(() if isinstance(times, date) else np.shape(times)[:1])
    )


def harmonics(
    t: Values | date | pd.Period, order: int = 1, period: float = 1.0
) -> dict[str, Array]:
    r"""Return the sines and cosines of a cycle, for use in a formula: ``"~ harmonics(t, 2)"``.

    .. math:: \sin(2\pi m t/P),\ \cos(2\pi m t/P), \qquad m = 1, \dots, M

    Parameters
    ----------
    t : dates or numbers
        Dates, or time in years.
    order : int
        The number M of harmonics.
    period : float
        The length P of the cycle if `t` is in other units: 365.25 for days, 12 for months.

    Returns
    -------
    dict of arrays
        ``sin1``, ``cos1``, ``sin2`` and so on.

    See Also
    --------
    decimal_year : Time as a covariate for a trend.

    Examples
    --------
    >>> {name: wave.round(3).tolist() for name, wave in harmonics([2001.125], 1).items()}
    {'sin1': [0.707], 'cos1': [0.707]}
    """
    check_count("order", order)
    time = as_decimal_years(t, dates_only=False)
    check_positive("period", period)
    angle = 2 * np.pi * (time / period % 1)
    waves = {"sin": np.sin, "cos": np.cos}
    return {f"{k}{m}": wave(m * angle) for m in range(1, order + 1) for k, wave in waves.items()}
