"""The results in words, for the terminal, the notebook and the report alike."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.models import family
from evtlearn.analysis.rounding import rounded, rounded_levels
from evtlearn.readers.values.screening import label_text

_LACKING = {"not found": "a limit that could not be found"}


def title(found: Findings) -> str:
    """Name the report."""
    return found.title or found.station or subject(found)


def subject(found: Findings) -> str:
    """Say what the analysis is of."""
    return f"{'Low extremes' if found.settings.lower else 'Extremes'} of {variable(found)}"


def variable(found: Findings) -> str:
    """Name the values, with their units."""
    name = found.long_name or found.name
    needed = found.units and not name.endswith((f"({found.units})", f"[{found.units}]"))
    return f"{name} ({found.units})" if needed else name


def heading(found: Findings) -> str:
    """Say what the table of return levels holds."""
    return (
        f"Return levels of {variable(found)}, with {confidence(found.settings.level)} "
        f"{found.interval} intervals"
    )


def answer(found: Findings) -> str:
    """Give the 100-year level, or else the rarest one."""
    levels, units = found.main.return_levels, f" {found.units}" if found.units else ""
    period = headline_period(levels)
    estimate, *limits = rounded(levels.loc[period])
    lower, upper = (_LACKING.get(limit, limit) for limit in limits)
    when = f" in {found.trend.year:.0f}" if found.trend and found.settings.trend else ""
    title = found.main.title.replace("Point-", "point-").replace("Exponential", "exponential")
    return (
        f"The {period:g}-year {'low' if found.settings.lower else 'level'}{when} is "
        f"{estimate}{units}, with a {confidence(found.settings.level)} interval from {lower} to "
        f"{upper}. It comes from the {title}{', with a trend' * found.settings.trend}"
        f"{', by L-moments' * (found.settings.method == 'pwm')}."
    )


def record(found: Findings) -> str:
    """Say how long and how complete the record is."""
    observed, blocks = found.series.dropna(), found.coverage
    span = " from {} to {}".format(*ends(found)) if found.dated else ""
    missing = f"{len(found.series) - len(observed):,} marked missing"
    if found.kind == "peaks":
        return (
            f"{len(observed):,} peaks{span}, and {missing}, in {found.main.years:.4g} observed "
            "years."
        )
    counted = f"{len(observed):,} values{span}, and {missing}."
    if found.kind == "maxima" and not found.dated:
        return f"{counted} Without dates, absent years cannot be counted."
    state = "have a value" if found.kind == "maxima" else "are complete enough"
    return (
        f"{counted} Coverage is {blocks['coverage'].mean():.1%}; {blocks['kept'].sum()} of "
        f"{len(blocks)} {found.blocks_are} {state}."
    )


def ends(found: Findings) -> tuple[str, str]:
    """Write the times of the first and the last value."""
    times = found.series.dropna().index
    # A file of years alone is read as New Year's Days, which it never said.
    if isinstance(times, pd.DatetimeIndex) and times.is_year_start.all():
        return str(times.year.min()), str(times.year.max())
    return label_text(times.min()), label_text(times.max())


def trend(found: Findings) -> str:
    """Give the trend and its test."""
    if found.trend is None:
        return "No trend was tested."
    tested = next(name for name, branch in found.branches.items() if branch.trend)
    slope, lower, upper = rounded(found.trend[:3])
    units = f" {found.units}" if found.units else ""
    said = (
        f"The location of the {family(tested, found.settings)} changes by {slope}{units} a decade "
        f"({confidence(found.settings.level)} interval {lower} to {upper}); the likelihood-ratio "
        f"test gives p = {found.trend.pvalue:.2g}."
    )
    if found.settings.method == "pwm":
        said += " This test uses maximum-likelihood fits, since L-moments cannot fit a trend."
    return said


def account(found: Findings, reword: Callable[[str], str] = str) -> str:
    """Give the whole analysis as plain text. `reword` is applied to whatever names an option."""
    attrs, levels = found.series.attrs, rounded_levels(found.main.return_levels)
    source = (
        variable(found) if found.origin.files is None else f"{attrs['file']}: {variable(found)}"
    )
    opening = [found.title or found.station, source, *map(reword, attrs.get("summary", []))]
    paragraphs = [
        "\n".join(filter(None, [*opening, record(found)])),
        _main_model(found),
        f"{heading(found)}\n{levels.reset_index().to_string(index=False)}",
        trend(found),
        "\n".join(f"Warning: {reword(each)}" for each in found.warnings),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _main_model(found: Findings) -> str:
    main, notes = found.main, found.notes(found.main)
    if main.average is None:
        return repr(replace(main.fit, notes=notes))
    remarks = tuple(note for note in main.average._remarks if note in notes)
    return repr(replace(main.average, _remarks=remarks))


def second_opinion(found: Findings, levels: pd.DataFrame) -> str:
    """Set the levels of the average over thresholds against the main fit's."""
    said = (
        "This uses no single threshold. It mixes the GPD's posteriors at many, with a weak prior "
        "on the shape, and its T-year level is passed by a storm once in T years on average."
    )
    said += " It ignores the trend." * found.settings.trend
    if (period := headline_period(levels)) not in found.main.return_levels.index:
        return said
    own = levels.loc[period]
    inside = own["lower"] <= found.main.return_levels.loc[period, "estimate"] <= own["upper"]
    estimate, lower, upper = rounded(own)
    units = f" {found.units}" if found.units else ""
    return (
        f"{said} Its {period:g}-year level is {estimate}{units}, with a "
        f"{confidence(found.settings.level)} interval from {lower} to {upper}. The main estimate "
        f"lies {'inside' if inside else 'outside'} that interval."
    )


def headline_period(levels: pd.DataFrame) -> float:
    """Return 100 years if that is in the table, or else its longest period."""
    return 100 if 100 in levels.index else levels.index.max()


def confidence(level: float) -> str:
    """Write a confidence level."""
    return f"{100 * level:g}%"
