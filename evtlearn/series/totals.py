"""Totals over a moving window."""

from numbers import Integral

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_count
from evtlearn.errors import DataError, warn
from evtlearn.inputs.observations import observations
from evtlearn.inputs.record import Record
from evtlearn.inputs.times import DAY, time_span


def running_total(series: Data, window: int | str) -> pd.Series:
    r"""Sum each value with those just before it. A window with a gap is NaN, never a smaller sum.

    .. math:: S_t = x_t + x_{t-1} + \dots + x_{t-k+1}

    Parameters
    ----------
    series : Series or array
        Evenly sampled amounts. Absent rows are gaps, as NaN is.
    window : int or str
        A number of steps k, or a span such as ``"3D"`` that is a whole number of steps.

    Returns
    -------
    Series
        In time order, each total labelled by the last time in its window.

    See Also
    --------
    block_maxima : With ``window=``, take the largest total of each block.
    fit_gev : Fit those maxima.

    Examples
    --------
    >>> running_total([1, 2, 3, None, 5, 6], 2).tolist()
    [nan, 3.0, 5.0, nan, nan, 11.0]
    """
    source = observations(series, name="the series")
    if source.times is None:
        check_count("window (with no time index)", window)
        return source.to_series(window_sums(source.values, int(window)))
    record = source.record
    count = steps_in(window, record)
    sums = window_sums(record.values, count)
    sums[broken_windows(record, count)] = np.nan
    return source.to_series(sums, record.order)


def steps_in(window: int | str, record: Record) -> int:
    """Return the number of sampling steps in a window."""
    if isinstance(window, Integral):
        check_count("window", window)
        return int(window)
    steps = time_span(window, "window") / record.step
    # A logger's step is known only as well as its clock.
    if steps < 0.99 or abs(steps - round(steps)) > min(0.002 * steps, 0.1):
        step = pd.Timedelta(record.step, "us")
        raise DataError(f"window={window!r} is not a whole number of the record's steps ({step}).")
    if record.weekdays_only and record.step == DAY and round(steps) > 1:
        if round(steps) % 7 == 0:
            return round(steps) // 7 * 5
        warn(
            f"The record has no weekends, so window={window!r} was taken as {round(steps)} working "
            f"days. Pass window={round(steps)} to confirm that, or whole weeks."
        )
    return round(steps)


def window_sums(values: Array, count: int) -> Array:
    """Sum each run of `count` rows directly: a cumulative sum would blur ties and zeros."""
    sums = np.full(values.shape, np.nan)
    if count <= len(values):
        windows = np.lib.stride_tricks.sliding_window_view(values, count, axis=0)
        sums[count - 1 :] = windows.sum(axis=-1)
    # Keeping 13 digits makes 0.1 + 0.2 tie with 0.3, as it does in the gauge.
    with np.errstate(all="ignore"):
        unit = 10.0 ** (12 - np.floor(np.log10(np.abs(sums))))
        rounded = np.rint(sums * unit) / unit
    return np.where(np.isfinite(rounded) & (count > 1), rounded, sums)


def broken_windows(record: Record, count: int) -> Array:
    """Flag the windows that reach back over absent rows."""
    gaps = np.diff(record.elapsed)
    if record.weekdays_only and record.step == DAY:
        gaps = np.diff(np.busday_count("1970-01-01", (record.clock // DAY).astype("M8[D]"))) * DAY
    if (gaps < 0.85 * record.step).any():
        raise DataError(
            "Running totals need evenly spaced times, but some are repeated or closer than the "
            "usual step. Resample to the coarsest step first, as in "
            "series.resample('3h').sum(min_count=1)."
        )
    breaks = np.concatenate([[0], np.cumsum(gaps > 1.15 * record.step)])
    return breaks != breaks[np.maximum(np.arange(breaks.size) - count + 1, 0)]
