"""How a fit can end, and what to tell the user."""

from enum import IntEnum

from evtlearn.errors import FitError, warn


class Status(IntEnum):
    """The outcome for one series. The first three come with an estimate."""

    OK = 0
    NONREGULAR = 1
    LOCAL = 2
    NO_MAXIMUM = 3
    CONSTANT = 4
    TOO_FEW = 5
    INFINITE = 6


LABELS = [status.name.lower() for status in Status]

NONREGULAR_NOTE = (
    "The shape is at or below -0.5, where the usual theory of maximum likelihood fails. The "
    "estimate stands, but standard errors are withheld and profile intervals are only a guide: "
    "prefer ci='bootstrap'."
)
LOCAL_NOTE = (
    "This is the best interior maximum, but the likelihood is higher still as xi falls to -1. "
    "The data say little about the shape: compare with method='pwm' or xi=0."
)
NOTES = {Status.NONREGULAR: NONREGULAR_NOTE, Status.LOCAL: LOCAL_NOTE}


def warned(*notes: str) -> list[str]:
    """Warn of each note, and return them for the fit to keep."""
    for note in notes:
        warn(note)
    return list(notes)


def fewest_values(nparams: int) -> int:
    """Return how many values a model needs: two more than it has parameters."""
    return nparams + 2


def require_enough(count: int, nparams: int, what: str, remedy: str) -> None:
    """Refuse a sample too small for the model."""
    if count < fewest_values(nparams):
        raise FitError(
            f"Too few {what}: {count}, where {nparams} parameters need at least "
            f"{fewest_values(nparams)}. {remedy}"
        )


def constant_data(what: str) -> FitError:
    """Explain that values with no spread have no fit."""
    return FitError(
        f"The {what} are constant, so they have no scale to estimate. "
        "Check the column, its units and its rounding."
    )


def too_coarse() -> FitError:
    """Explain a search on rounded values that found no maximum."""
    return FitError(
        "The likelihood has no single maximum: the values are too few, or fall on too few steps of "
        "resolution=, to fix every parameter. Use more values, or fix the shape: xi=0."
    )


def no_maximum(xi: float, covariates: bool) -> FitError:
    """Explain where a search that found no maximum was heading."""
    if xi < -0.9:
        cause = "it keeps rising as xi falls to -1, with the end point at the largest value"
    else:
        cause = "it grows without limit, as it does in a short sample or one with many ties"
    remedy = "Use fewer covariates" if covariates else "Use method='pwm'"
    return FitError(f"The likelihood has no maximum: {cause}. {remedy}, or fix the shape: xi=0.")
