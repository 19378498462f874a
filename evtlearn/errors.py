"""The two errors and the one warning that evtlearn raises."""

import sys
import time
import warnings
from pathlib import Path
from types import FrameType

__all__ = ["DataError", "EVTWarning", "FitError"]

_PACKAGE = str(Path(__file__).parent)
_PAUSE = 2.0  # seconds without a repeat that end a burst of one warning
# For each line and message in a burst: how often it has come, and when it last did.
_bursts: dict[tuple[str, int, str], tuple[int, float]] = {}


class DataError(ValueError):
    """The data or an argument cannot be used as given. The message says how to mend it."""


class FitError(ValueError):
    """The model has no estimate on these data. The message gives the cause and a remedy."""


class EVTWarning(UserWarning):
    """A result was returned, but something about it needs the reader's attention."""


def warn(message: str) -> None:
    """Issue an `EVTWarning` that points at the caller's line, however deep the library is."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    repeats = 0 if frame is None or _is_handled() else _repeats(frame, message)
    if repeats < 2:
        more = " (Any further repeats from this line are not shown.)" * repeats
        warnings.warn(message + more, EVTWarning, stacklevel=depth)


def _is_handled() -> bool:
    """Say whether the user records these warnings, or has a filter that shows or raises them."""
    show = getattr(warnings, "_showwarnmsg_impl", None)
    return isinstance(getattr(show, "__self__", None), list) or any(
        action != "ignore" and issubclass(EVTWarning, category)
        for action, _, category, *_ in warnings.filters
    )


def _repeats(frame: FrameType, message: str) -> int:
    """Count this warning's earlier repeats in a burst.

    Python means to show it once for each line, but forgets whenever pandas touches the filters, so
    a loop of fits would print it hundreds of times.
    """
    key, now = (frame.f_code.co_filename, frame.f_lineno, message), time.monotonic()
    count, last = _bursts.get(key, (0, now))
    count = count if now - last < _PAUSE else 0
    if len(_bursts) > 1000:
        _bursts.clear()
    _bursts[key] = count + 1, now
    return count
