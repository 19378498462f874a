"""Fit the library's advice to `analyse`: only options that it has, and that are not set already."""

import re

from evtlearn.analysis.fitting.settings import Settings
from evtlearn.univariate.engine.status import fewest_values
from evtlearn.univariate.thresholds.shape_prior import OTHER_PRIOR

_LONGER = "get a longer record"
#: What the fitting functions say, and the remedies that take its place as far as they are open.
_ADVICE = {
    "Get a longer record, or fix the shape: xi=0.": ("longer", "fix"),
    "Use more values, or fix the shape: xi=0.": ("longer", "fix"),
    "Use method='pwm', or fix the shape: xi=0.": ("use", "fix"),
    "Use fewer covariates, or fix the shape: xi=0.": ("fix", "longer"),
    "Use a simpler model (xi=0), method='pwm', or more data.": ("fix", "longer"),
    "compare with method='pwm' or xi=0.": ("compare", "fix"),
    "compare with method='pwm', xi=0 or posterior('martins_stedinger').": ("compare", "fix"),
    "Use ci='calibrated'.": ("longer",),
    "prefer ci='bootstrap'.": ("compare",),
    "try ci='bootstrap' or a simpler model.": ("compare", "fix"),
}


def with_open_remedies(message: str, settings: Settings) -> str:
    """Reword a warning or an error."""
    remedies = {"longer": _LONGER}
    if settings.method == "mle" and not settings.trend and not settings.resolution:
        remedies |= {"use": "use method='pwm'", "compare": "compare with method='pwm'"}
    too_few = re.search(r"Too few blocks: (\d+)", message)
    if settings.xi is None and not (too_few and int(too_few[1]) < fewest_values(2)):
        remedies["fix"] = "fix the shape with xi=0"
    for advice, names in _ADVICE.items():
        new = ", or ".join(remedies[name] for name in names if name in remedies) or _LONGER
        message = message.replace(advice, f"{new.capitalize() if advice[0].isupper() else new}.")
    message = message.replace(OTHER_PRIOR, "Compare with threshold='auto', which has no prior.")
    message = message.replace(", which is given as NaN", "")
    return re.sub(
        r"Pass resolution=\S+, method='mle' to \w+\.", "method='mle' allows for that.", message
    )
