"""What a study of an interval or a test is, and how it is scored."""

import warnings
import zlib
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

import evtlearn as evt


class Interval(NamedTuple):
    """Limits at 95%, and the truth. Arrays count as that many intervals of one record."""

    lower: float
    upper: float
    truth: float


class Verdict(NamedTuple):
    """The p-value of a test, which is judged at 5%."""

    pvalue: float


def interval(table, truth):
    """Take the limits from a table that the library returned."""
    return Interval(np.ravel(table["lower"]), np.ravel(table["upper"]), truth)


class Study(NamedTuple):
    """Some methods, tried on the same simulated records.

    `simulate` takes a Generator and returns a record. Each of `methods` takes that record and
    returns an `Interval` or a `Verdict`. `records` is how many a full run draws. A test's
    hypothesis is true, unless the name of the setting ends with "(power)".
    """

    setting: str
    simulate: Callable
    methods: Mapping[str, Callable]
    records: int

    def run(self, seed, records=None):
        """Return a row of percentages for each method."""
        rng = np.random.default_rng([seed, zlib.crc32(self.setting.encode())])
        outcomes = {name: [] for name in self.methods}
        for _ in range(records or self.records):
            record = self.simulate(rng)
            for name, method in self.methods.items():
                outcomes[name].append(_outcome(method, record))
        rows = [
            {"method": name, "setting": self.setting, "records": len(each)}
            | dict(100 * pd.DataFrame(each, columns=_SHARES, dtype=float).mean())
            for name, each in outcomes.items()
        ]
        return pd.DataFrame(rows)


# "above" is the share of intervals with the truth above them. A refused record counts only as such.
_SHARES = ["above", "below", "rejected", "lost", "warned", "refused"]


def _outcome(method, record):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", evt.EVTWarning)
        try:
            answer = method(record)
        except evt.FitError:
            return {"refused": True}
    facts = {"refused": False, "warned": any(w.category is evt.EVTWarning for w in caught)}
    if isinstance(answer, Verdict):
        return facts | {"rejected": answer.pvalue < 0.05, "lost": np.isnan(answer.pvalue)}
    lower, upper, truth = np.broadcast_arrays(*answer)
    lost = np.isnan(lower) | np.isnan(upper)
    if lost.all():
        return facts | {"lost": True}
    above, below = (truth > upper)[~lost], (truth < lower)[~lost]
    return facts | {"above": above.mean(), "below": below.mean(), "lost": lost.mean()}
