"""An analysis in words, for the terminal, the notebook and the report alike."""

from inspect import signature

import numpy as np
import pandas as pd

from evtlearn._core.display import row_texts, table_texts
from evtlearn.analysis.findings import Findings
from evtlearn.readers.screening import label_text

IN_WORDS = {"inf": "no limit", "-inf": "no limit", "NaN": "not available"}


def title(found: Findings) -> str:
    """Name the values, with their units."""
    needed = found.units and not found.name.endswith((f"({found.units})", f"[{found.units}]"))
    return f"{found.name} ({found.units})" if needed else found.name


def heading(found: Findings) -> str:
    """Say what the table of return levels holds."""
    return f"Return levels of {title(found)}, with {_confidence(found)} profile intervals"


def answer(found: Findings) -> str:
    """Give the 100-year level, or else the rarest one."""
    levels, units = found.main.return_levels, f" {found.units}" if found.units else ""
    period = 100 if 100 in levels.index else levels.index.max()
    estimate, lower, upper = (IN_WORDS.get(text, text) for text in row_texts(levels.loc[period]))
    return (
        f"The {period:g}-year {'low' if found.settings.lower else 'level'} is {estimate}{units}, "
        f"with a {_confidence(found)} interval from {lower} to {upper}. It comes from the "
        f"{found.main.title}."
    )


def record(found: Findings) -> str:
    """Say how long and how complete the record is."""
    observed, blocks = found.series.dropna(), found.coverage
    span = _span(observed) if found.dated else ""
    return (
        f"{len(observed):,} values{span}, and {len(found.series) - len(observed):,} "
        f"marked missing. Coverage is {blocks['coverage'].mean():.1%}; {blocks['kept'].sum()} of "
        f"{len(blocks)} blocks are complete enough."
    )


def trend(found: Findings) -> str:
    """Give the trend and its test."""
    if found.trend is None:
        return "No trend could be tested."
    slope, lower, upper = (_three_digits(value) for value in found.trend[:3])
    return (
        f"The location changes by {slope} a decade ({_confidence(found)} interval {lower} to "
        f"{upper}); the likelihood-ratio test gives p = {found.trend.pvalue:.2g}."
    )


def account(found: Findings) -> str:
    """Give the whole analysis as plain text."""
    attrs, levels = found.series.attrs, table_texts(found.main.return_levels)
    source = title(found) if found.reading is None else f"{attrs['file']}: {title(found)}"
    paragraphs = [
        "\n".join([source, *attrs.get("summary", []), record(found)]),
        repr(found.main.fit),
        f"{heading(found)}\n{levels.rename('{:g}'.format).reset_index().to_string(index=False)}",
        trend(found),
        "\n".join(f"Warning: {each}" for each in found.warnings),
    ]
    return "\n\n".join(filter(None, paragraphs))


def code(found: Findings) -> str:
    """Write the Python that repeats the analysis."""
    from evtlearn.analysis.running import analyse

    defaults = signature(analyse).parameters
    arguments = {
        name: value.tolist() if isinstance(value, np.generic | np.ndarray) else value
        for name, value in ((found.reading or {}) | found.settings._asdict()).items()
        if name not in defaults or value != defaults[name].default
    }
    source = "series" if found.reading is None else repr(found.series.attrs["file"])
    listed = "".join(f"    {name}={value!r},\n" for name, value in arguments.items())
    call = f"evt.analyse(\n    {source},\n{listed})" if listed else f"evt.analyse({source})"
    return f"import evtlearn as evt\n\nanalysis = {call}\nprint(analysis.return_levels)\n"


def _confidence(found: Findings) -> str:
    return f"{100 * found.settings.level:g}%"


def _span(observed: pd.Series) -> str:
    times = observed.index
    # A file of years alone is read as New Year's Days, which it never said.
    if isinstance(times, pd.DatetimeIndex) and times.is_year_start.all():
        return f" from {times.year.min()} to {times.year.max()}"
    return f" from {label_text(times.min())} to {label_text(times.max())}"


def _three_digits(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
