"""What was analysed and how, in words that let a reader check it without the code."""

import calendar
from collections.abc import Iterable

from evtlearn.analysis.fitting.coverage import is_stamped, year_start
from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.models import BOOTSTRAP
from evtlearn.analysis.fitting.settings import listed_threshold
from evtlearn.analysis.reports import sentences
from evtlearn.inputs.times import ALL_MONTHS, DAY, time_span
from evtlearn.univariate import ThresholdFit


def definitions(found: Findings) -> dict[str, str]:
    """Return a paragraph for each term."""
    terms = {"Values": _values(found), "Record": sentences.record(found)}
    for name in found.branches:
        terms |= {"Blocks": _blocks(found)} if name == "gev" else {"Storms": _storms(found)}
    return terms | {"Method": _method(found), "Return periods": _periods(found)}


def _values(found: Findings) -> str:
    name = (found.long_name or found.name).removesuffix(f"({found.units})")
    said = f"The values are “{name.removesuffix(f'[{found.units}]').strip()}”"
    said += f", in {found.units}" if found.units else ", in units that the data do not state"
    said += f", at {found.station}." if found.station else "."
    if found.origin.files is not None:
        column = f"the column “{found.name}” of " if found.long_name else ""
        said += f" They were read from {column}{found.source.attrs['file']}."
    if found.kind == "peaks":
        return f"{said} They are only the peaks of a longer record."
    if found.kind == "record" and not found.dated:
        return f"{said} They have no dates, and {found.settings.per_year:g} of them make a year."
    if found.kind == "record":
        record = found.source.record
        spacing = "are" if record.regular else "are unevenly spaced, and typically"
        return f"{said} They {spacing} {_span(record.step)} apart."
    return said


def _blocks(found: Findings) -> str:
    settings = found.settings
    if found.kind == "maxima":
        length = "one year" if found.block_years == 1 else f"{found.block_years} years"
        said = f"Each value is taken as the {settings.extreme} of {length}."
        if not found.dated:
            return said
        month = year_start(found.source, settings)
        if month == 1 and is_stamped(found.source):
            return said
        years = f"years that start on 1 {calendar.month_name[month]}"
        if settings.block == "water_year" or settings.start_stated:
            return f"{said} They are counted in {years}."
        return f"{said} The data do not say when a year starts; the dates fit {years}."
    if found.dated:
        start = calendar.month_name[year_start(found.source, settings)]
        block = {
            "season": f"a season of three months, of which one starts on 1 {start}",
            "month": "a calendar month",
            "week": "a week from Monday to Sunday",
        }.get(settings.block, "a calendar year" if start == "January" else f"a year from 1 {start}")
    else:
        block = f"{round(settings.per_year or 1)} consecutive values"
    said = (
        f"A block is {block}.{_season(found)} Its {settings.extreme} value is fitted if at least "
        f"{100 * settings.min_coverage:g}% of it was observed"
    )
    if not (found.dated and settings.yearly):
        return f"{said}."
    named = "" if start == "January" else " Warnings name a block for the year in which it ends."
    return (
        f"{said}, both in all and in the season of the extremes; the lesser share is its coverage."
        f"{named}"
    )


def _storms(found: Findings) -> str:
    settings, fit = found.settings, found.branches["gpd"].fit
    assert isinstance(fit, ThresholdFit)
    side, units = "below" if settings.lower else "above", f" {found.units}" if found.units else ""
    average, run = found.branches["gpd"].average, fit._model.data.run
    beyond = f"{side} {fit.threshold:g}{units}" if average is None else f"{side} a threshold"
    if run is None:
        event = "listed peak" if found.kind == "peaks" else "value"
        said = f"Each {event} {beyond} is taken as a separate storm, and none are joined."
    else:
        apart = _span(time_span(run, "run")) if isinstance(run, str) else _count(run, "time step")
        said = (
            f"Values {beyond} belong to one {'spell' if settings.lower else 'storm'} unless they "
            f"are more than {apart} apart, and only the {settings.extreme} of each is fitted."
        )
    if average is not None:
        counts = average.table["n"]
        return (
            f"{said}{_season(found)} No threshold was chosen: {len(counts)} are used, which leave "
            f"from {counts.min()} to {counts.max()} in {fit.years:.4g} observed years."
        )
    if settings.threshold in (None, "auto"):
        source = (
            "was chosen automatically, as the one whose maximum-likelihood fit best matches its "
            "peaks among those that leave about one to five a year, or more in a short record"
        )
    elif settings.threshold == listed_threshold(found.source):
        source = "is the one that the file states"
    else:
        source = "was set by the analyst"
    return (
        f"{said}{_season(found)} The threshold {source}, and the intervals take it as given. "
        f"There are {fit.nobs} in {fit.years:.4g} observed years, or "
        f"{fit.nobs / fit.years:.3g} a year."
    )


def _season(found: Findings) -> str:
    months = found.settings.months
    if months is None and found.kind == "record" and found.dated:
        months = found.source.record.season
    if months in (None, ALL_MONTHS):
        return ""
    return f" Only values in {_listed(calendar.month_name[month] for month in months)} count."


def _method(found: Findings) -> str:
    settings = found.settings
    peaks = "Poisson point process" if settings.trend else "generalised Pareto distribution (GPD)"
    fitted = {
        "gev": "a generalised extreme value distribution (GEV) for the blocks",
        "gpd": f"a {peaks} for the peaks",
    }
    main, *others = (fitted[name] for name in found.branches)
    said = f"The main fit is {main}" + "".join(f", and the comparison fit is {o}" for o in others)
    if (average := found.main.average) is not None:
        said += (
            ". The main levels are the medians, and their intervals the central part, of an equal "
            "mixture of the posteriors at each threshold. The prior of the shape is "
            f"{average.prior}. Any other fit maximises the likelihood, with profile intervals."
        )
    elif settings.method == "pwm":
        said += (
            ". The estimates match the sample's L-moments (probability-weighted moments). The "
            f"intervals are percentiles over {BOOTSTRAP['n_boot']:,} sets of parameters, each of "
            "which gave a simulated sample with those same L-moments. The seed is fixed."
        )
    else:
        said += ". The estimates maximise the likelihood, and the intervals come from its profile."
    if settings.trend and found.trend:
        said += (
            " The location changes linearly with time, and the levels are those of "
            f"{found.trend.year:.0f}."
        )
    return f"{said} A shape ξ (xi) above zero is a heavy {'lower ' * settings.lower}tail."


def _periods(found: Findings) -> str:
    passed = "falls below" if found.settings.lower else "exceeds"
    meanings = {
        "gev": f"For the GEV, a year's {found.settings.extreme} value {passed} the T-year level "
        "with probability 1/T.",
        "gpd": f"For the threshold model, a peak {passed} the T-year level once in T years on "
        "average, which makes that level more extreme than a GEV's at short periods.",
    }
    return " ".join(meanings[name] for name in found.branches)


def _span(microseconds: float) -> str:
    days = microseconds / DAY
    for unit, length in (("day", 1), ("hour", 24), ("minute", 1440)):
        if days * length >= 1:
            return _count(days * length, unit)
    return _count(days * 86400, "second")


def _count(number: float, unit: str) -> str:
    return f"{number:.4g} {unit}{'s' * bool(number != 1)}"


def _listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
