"""An analysis as plain lists, dicts and numbers. Programs read this, so keys are only added."""

from importlib.metadata import version
from typing import Any

import numpy as np

from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.models import Branch
from evtlearn.analysis.reports.sentences import title
from evtlearn.readers.values.screening import label_text

FORMAT = 1


def document(found: Findings) -> dict[str, Any]:
    """Lay out the findings, with None for a number that is not finite."""
    models = {name: _described(branch) for name, branch in found.branches.items()}
    source = {key: found.series.attrs.get(key) for key in ("file", "sha256", "layout", "summary")}
    named = {"column": found.name, "units": found.units}
    named |= {"station": found.station, "long_name": found.long_name}
    return plain(
        {
            "format": FORMAT,
            "evtlearn": version("evtlearn"),
            "title": title(found),
            "source": source | named,
            "record": _record(found),
            "settings": found.settings._asdict(),
            "model": found.model,
            "interval": found.interval,
            "parameters": models[found.model]["parameters"],
            "return_levels": models[found.model]["return_levels"],
            "models": models,
            "average": _average(found),
            "trend": None if found.trend is None else found.trend._asdict(),
            "warnings": found.warnings,
        }
    )


def _record(found: Findings) -> dict[str, Any]:
    observed, blocks, dated = found.series.dropna(), found.coverage, found.dated
    return {
        "start": label_text(observed.index.min()) if dated else None,
        "end": label_text(observed.index.max()) if dated else None,
        "values": len(observed),
        "missing": len(found.series) - len(observed),
        "coverage": blocks["coverage"].mean(),
        "blocks": len(blocks),
        "blocks_dropped": [label_text(label) for label in blocks.index[~blocks["kept"]]],
    }


def _average(found: Findings) -> dict[str, Any] | None:
    if (average := found.main.average) is None:
        return None
    thresholds = average.table.reset_index().to_dict("records")
    return {"prior": average.prior, "run": average.run, "thresholds": thresholds}


def _described(branch: Branch) -> dict[str, Any]:
    fit = branch.fit
    return {
        "title": branch.title,
        "threshold": getattr(fit, "threshold", None),
        "years": branch.years,
        "nobs": fit.nobs,
        "loglik": fit.loglik,
        "parameters": fit.params.to_dict(),
        "stderr": fit.stderr.to_dict(),
        "return_levels": [
            {"period": period, **row, "unbounded": [end for end in row if np.isinf(row[end])]}
            for period, row in branch.return_levels.to_dict("index").items()
        ],
    }


def plain(value: Any) -> Any:
    """Turn NumPy's numbers into Python's, and those that are not finite into None."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value
