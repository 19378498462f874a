"""The report on one record."""

from datetime import date
from importlib.metadata import version

import numpy as np
import pandas as pd

from evtlearn._core.display import table_texts
from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.models import Branch
from evtlearn.analysis.reports import figures, listings, sentences
from evtlearn.analysis.reports.curve import curve_of
from evtlearn.analysis.reports.definitions import definitions
from evtlearn.analysis.reports.page import bullets, figure, group, listing, page, table, tag, terms
from evtlearn.analysis.rounding import rounded_levels

_READING_THE_PLOTS = (
    "In the first two plots, the points should lie along the line and mostly inside the band."
)
_OF_THE_TREND = "mu:Intercept is the location in the last year, and mu:decade its change a decade."
_ONLY_A_CHECK = "This fit shows how well a GPD matches the peaks. No level is taken from it."
_READING_THE_AVERAGE = "A drift in the points means that the answer depends on the threshold."
_OF_RESIDUALS = " They show the values with the trend taken out, on a standard scale."


def report(found: Findings) -> str:
    """Write the page."""
    return page(sentences.title(found), sections(found, signatures()))


def sections(found: Findings, sign: str = "") -> list[str]:
    """Write the parts of the report, with the answer first and any room to `sign` below it."""
    title, attrs = sentences.title(found), found.series.attrs
    about = [
        each for each in (found.station, sentences.subject(found)) if each not in (None, title)
    ]
    fingerprint = []
    if found.origin.files is not None:
        fingerprint = [
            f"File: {attrs['file']} (layout: {attrs['layout']})",
            f"SHA-256: {attrs['sha256']}",
        ]
    repeat = [bullets(fingerprint), tag("pre", found.origin.code)]
    return [
        tag("h1", title),
        tag("p", " · ".join([*filter(None, about), made()]), "byline"),
        tag("p", sentences.answer(found), "answer"),
        _lead_figure(found),
        group("div", [tag("h3", sentences.heading(found)), _levels(found.main)], "whole"),
        tag("h2", "Warnings"),
        bullets(found.warnings, "warnings") or tag("p", "There are none."),
        sign,
        tag("h2", "What was analysed, and how"),
        terms(definitions(found)),
        figure(figures.record_figure(found), "The record, each block's extreme, and its coverage"),
        bullets(attrs.get("summary", [])),
        _main_average(found),
        *(_fit(found, branch) for branch in found.branches.values()),
        _second_opinion(found),
        group("div", [tag("h2", "Trend"), tag("p", sentences.trend(found))], "whole"),
        *_values(found),
        group("div", [tag("h2", "To repeat this analysis"), *repeat], "whole"),
    ]


def made() -> str:
    """Say when the report was made, and with what."""
    return f"Made on {date.today().isoformat()} with evtlearn {version('evtlearn')}"


def signatures() -> str:
    """Leave room to sign."""
    return group(
        "div", (tag("span", x) for x in ("Prepared by", "Checked by", "Date")), "sign whole"
    )


def _lead_figure(found: Findings) -> str:
    curve, model = curve_of(found.main, found.settings.level), found.main.fit._model
    caption = "The points are the n values fitted, placed by rank i at the frequency i/(n + 1)."
    if found.main.average is not None:
        caption = caption.replace("values fitted", "peaks at one of the thresholds")
    if hidden := found.main.fit.nobs - len(curve.observed):
        caption += f" The {hidden:,} least extreme lie to the left of the plot."
    if curve.bridged:
        caption += " A limit that could not be found is interpolated between its neighbours."
    limits = curve.levels[["lower", "upper"]]
    for lacking, said in (
        (np.isinf(limits), "has no finite end, and the band runs to the edge"),
        (limits.isna(), "has an end that could not be found, so it is hatched to the edge"),
    ):
        if (periods := model.period(limits.index[lacking.any(axis=1)].to_numpy())).size:
            caption += (
                f" From about {periods[0]:.3g} to {periods[-1]:.3g} years the interval {said}."
            )
    picture = figures.levels_figure(found, curve)
    return figure(picture, "Return levels against return period, with their interval", caption)


def _levels(branch: Branch) -> str:
    return table(rounded_levels(branch.return_levels).rename_axis("period (years)").reset_index())


def _fit(found: Findings, branch: Branch) -> str:
    main, fit = branch is found.main, branch.fit
    columns = ["estimate", "stderr"] if fit.method == "mle" else ["estimate"]
    estimates = table_texts(pd.concat([fit.params, fit.stderr], axis=1)[columns])
    if found.settings.xi is not None and "stderr" in estimates:
        estimates.loc["xi", "stderr"] = "fixed"
    estimates = estimates.replace("NaN", "not valid").rename(columns={"stderr": "standard error"})
    tables = [table(estimates.rename_axis("parameter").reset_index())]
    role, notes = "Main fit" if main else "Comparison fit", found.notes(branch)
    if branch.average is not None:
        role, notes = "Check at one threshold", (_ONLY_A_CHECK, *fit.notes)
    parts = [
        tag("h2", f"{role}: {fit._model.title}"),
        group("div", tables if main else [*tables, _levels(branch)], "side"),
        bullets([*notes, *[_OF_THE_TREND] * found.settings.trend]),
        figure(
            figures.diagnostics_figure(fit, found.settings.level),
            "Probability, quantile and density plots",
            _READING_THE_PLOTS + _OF_RESIDUALS * found.settings.trend,
        ),
    ]
    return group("section", parts, "whole")


def _main_average(found: Findings) -> str:
    if (average := found.main.average) is None:
        return ""
    ladder = average.table.reset_index()
    texts = ladder.map("{:.3g}".format).assign(
        threshold=ladder["threshold"].map("{:g}".format), n=ladder["n"].astype(str)
    )
    parts = [
        tag("h2", f"Main fit: {found.main.title}"),
        table(texts.rename(columns={"n": "peaks", "rate": "a year"})),
        bullets(found.notes(found.main)),
        _average_figure(found, found.main),
    ]
    return group("section", parts, "whole")


def _second_opinion(found: Findings) -> str:
    branch, warnings = found.second_opinion
    if branch is None and not warnings:
        return ""
    parts = [tag("h2", f"Second opinion: {branch.title if branch else 'average of thresholds'}")]
    parts += [bullets([each for each in warnings if each not in found.heard], "warnings")]
    if branch is not None:
        # Warnings were reworded for the report, so they are known by their opening.
        notes = [n for n in found.notes(branch) if n[:30] not in {each[:30] for each in warnings}]
        parts += [tag("p", sentences.second_opinion(found, branch.return_levels)), _levels(branch)]
        parts += [bullets(notes), _average_figure(found, branch)]
    return group("section", parts, "whole")


def _average_figure(found: Findings, branch: Branch) -> str:
    assert branch.average is not None
    period = sentences.headline_period(branch.return_levels)
    picture = figures.average_figure(branch.average, period, found.settings.level)
    return figure(picture, "Each threshold's level against the mixture", _READING_THE_AVERAGE)


def _values(found: Findings) -> list[str]:
    """List what the main fit used, and for the GEV what it left out."""
    units = f" ({found.units})" if found.units else ""
    if found.model == "gpd":
        used, what = listings.peaks_used(found), "peaks"
    else:
        used, what = listings.maxima_used(found), "minima" if found.settings.lower else "maxima"
    what += " used" if found.main.average is None else " of the check at one threshold"
    parts = [tag("h2", f"The {len(used):,} {what}{units}"), listing(used)]
    if "gev" in found.branches:
        count = int((~found.coverage["kept"]).sum())
        heading = f"{found.blocks_are.capitalize()} left out of the GEV: {count or 'none'}"
        dropped = listing(listings.blocks_dropped(found)) if count else ""
        parts += [tag("h3", heading) + dropped if count else tag("p", f"{heading}.")]
    return parts
