"""The 100-year level of a daily record, from maxima, from one threshold and from many."""

from daily_records import HELD_OUT, KINDS, YEARS
from study import Study, interval

import evtlearn as evt


def gev(x):
    return evt.fit_gev(evt.block_maxima(x)).return_level(100)


def average(x):
    return evt.average_thresholds(x).return_level(100)


def chosen(x):
    return evt.select_threshold(x, progress=False).fit().return_level(100)


def carried(x):
    choice = evt.select_threshold(x, progress=False)
    return choice.return_level(100, n_boot=40, n_inner=5, rng=0, progress=False)


def automatic(x):
    return evt.analyse(x, threshold="auto", periods=[100]).return_levels


def study(setting, kinds, methods, records):
    """Draw each record's kind, and its length of 30 or 60 years, at random."""

    def simulate(rng):
        kind = kinds[rng.integers(len(kinds))]
        return kind.record(int(rng.choice(YEARS)), rng), kind.truth

    def scored(method):
        return lambda record: interval(method(record[0]), record[1])

    return Study(setting, simulate, {k: scored(each) for k, each in methods.items()}, records)


EVERY_KIND = list(KINDS.values())
STUDIES = [
    *(
        study(
            f"daily {name}{' (held out)' * (name in HELD_OUT)}",
            [kind],
            {"fit_gev, annual maxima": gev, "average_thresholds": average},
            200,
        )
        for name, kind in KINDS.items()
    ),
    study(
        "daily, all 15 kinds",
        EVERY_KIND,
        {"select_threshold, fit": chosen, 'analyse(threshold="auto")': automatic},
        400,
    ),
    study(
        "daily, all 15 kinds, 40 resamples",
        EVERY_KIND,
        {"select_threshold, return_level": carried},
        150,
    ),
]
