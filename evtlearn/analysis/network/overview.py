"""Several stations in one table: as text, as a document, and as a page."""

from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import pandas as pd

from evtlearn._core.progress import track
from evtlearn.analysis.network.survey import Outcome, Survey
from evtlearn.analysis.reports import report
from evtlearn.analysis.reports.document import FORMAT, document, plain
from evtlearn.analysis.reports.page import bullets, group, page, table, tag
from evtlearn.analysis.reports.sentences import confidence
from evtlearn.analysis.rounding import rounded

_PERIODS_ON_A_PAGE = 2


def overview_text(survey: Survey, reword: Callable[[str], str] = str) -> str:
    """Give the table, then each failure and each warning."""
    paragraphs = [
        f"{survey.title}\n{_heading(survey)}",
        _table(survey).to_string(index=False),
        "\n".join(f"Failed: {label}: {reword(reason)}" for label, reason in _failures(survey)),
        "\n".join(f"Warning: {reword(each)}" for each in survey.warnings),
        "\n".join(
            f"Warning: {label}: {reword(each)}"
            for label, outcome in zip(survey.labels, survey.outcomes, strict=True)
            for each in outcome.warnings
        ),
    ]
    return "\n\n".join(filter(None, paragraphs))


def overview_document(survey: Survey) -> dict[str, Any]:
    """Lay out each station as `document` does, with its status."""
    stations = [
        {"station": each.station, "column": each.column, "status": each.status}
        | {"reason": each.reason, "warnings": each.warnings}
        | (document(each.found) if each.found else {})
        for each in survey.outcomes
    ]
    return plain(
        {
            "format": FORMAT,
            "evtlearn": version("evtlearn"),
            "title": survey.title,
            "source": survey.source,
            "settings": survey.settings._asdict(),
            "stations": stations,
            "warnings": survey.warnings,
        }
    )


def overview_page(survey: Survey) -> str:
    """Write the table, and then each station's report from a new sheet."""
    texts = _table(survey)
    levels = [name for name in texts if name.endswith("-year")]
    texts[levels] = texts[levels].map(lambda text: text.replace(" (", "\n("))
    failed = [f"{label}: {reason}" for label, reason in _failures(survey)]
    warnings = [
        *survey.warnings,
        *(
            f"{label}: {each}"
            for label, outcome in zip(survey.labels, survey.outcomes, strict=True)
            for each in outcome.warnings
            if outcome.found is None
        ),
    ]
    parts = [
        tag("h1", survey.title),
        tag("p", f"{survey.source['file']} · {report.made()}", "byline"),
        tag("p", f"{_heading(survey)} A station's own section has its warnings and every level."),
        table(texts.drop(columns=levels[:-_PERIODS_ON_A_PAGE]), "overview"),
        tag("h2", "Not fitted") + bullets(failed, "warnings") if failed else "",
        tag("h2", "Other warnings") + bullets(warnings, "warnings") if warnings else "",
        report.signatures(),
    ]
    fitted = [
        replace(each.found, warnings=survey.warnings + each.warnings)
        for each in survey.outcomes
        if each.found
    ]
    parts += [group("article", report.sections(each)) for each in track(fitted, "report", True)]
    return page(survey.title, parts)


def _heading(survey: Survey) -> str:
    settings, fitted = survey.settings, [each.found for each in survey.outcomes if each.found]
    counted = f"{len(fitted)} of {len(survey.outcomes)} records were fitted."
    if not fitted:
        return counted
    method = "maximum likelihood" if settings.method == "mle" else "L-moments"
    method = "an average over thresholds" if settings.threshold == "average" else method
    return (
        f"{counted} The table gives their return levels{' for low values' * settings.lower}"
        f"{' in the last year of each' * settings.trend}, by {method}, with "
        f"{confidence(settings.level)} {fitted[0].interval} intervals."
    )


def _table(survey: Survey) -> pd.DataFrame:
    periods = [f"{period:g}-year" for period in survey.settings.periods]
    columns = ["station", "status", "units", "model", "years", *periods, "warnings"]
    rows = [
        {"station": label, "status": each.status, "warnings": str(len(each.warnings))} | _row(each)
        for label, each in zip(survey.labels, survey.outcomes, strict=True)
    ]
    return pd.DataFrame(rows, columns=columns).dropna(axis=1, how="all").fillna("")


def _row(outcome: Outcome) -> dict[str, str | None]:
    if (found := outcome.found) is None:
        return {}
    threshold = getattr(found.main.fit, "threshold", None)
    side = "below" if found.settings.lower else "above"
    model = "GEV" if threshold is None else f"peaks {side} {threshold:g}"
    return {
        "units": found.units,
        "model": model if found.main.average is None else "average",
        "years": f"{found.main.years:.0f}",
    } | {
        f"{period:g}-year": "{} ({} to {})".format(*rounded(row))
        for period, row in found.main.return_levels.iterrows()
    }


def _failures(survey: Survey) -> list[tuple[str, str]]:
    pairs = zip(survey.labels, survey.outcomes, strict=True)
    return [(label, each.reason) for label, each in pairs if each.reason is not None]
