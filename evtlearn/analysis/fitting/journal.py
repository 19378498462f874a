"""The warnings of an analysis, each with the fit that it is about."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from evtlearn.analysis.fitting.remedies import with_open_remedies
from evtlearn.analysis.fitting.settings import Settings
from evtlearn.errors import EVTWarning

DATA, MAIN, COMPARISON, TREND_TEST = "data", "main fit", "comparison fit", "trend test's fit"


class Journal:
    """Each message once, with everything that it was said of."""

    def __init__(self) -> None:
        self.subjects: dict[str, list[str]] = {}

    def say(self, subject: str, message: str) -> None:
        """Record a message. One about the data is not said again of each fit to them."""
        known = self.subjects.setdefault(message.removesuffix(" blocks() lists them all."), [])
        if subject not in known and DATA not in known:
            known.append(subject)

    @contextmanager
    def about(self, subject: str) -> Iterator[None]:
        """Record the library's warnings, and let any others through."""
        show = warnings.showwarning

        def record(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
            if issubclass(category, EVTWarning):
                self.say(subject, str(message))
            else:
                show(message, category, *where, **more)

        with warnings.catch_warnings(action="always", category=EVTWarning):
            warnings.showwarning = record
            yield

    def sentences(self, settings: Settings) -> tuple[str, ...]:
        """Write each message after its subjects, starting with those that matter most."""
        said = []
        for message, subjects in sorted(self.subjects.items(), key=_rank):
            # The trend test uses the likelihood whatever the method, as trend=True does.
            own = settings._replace(trend=True) if subjects[0].startswith(TREND_TEST) else settings
            named = " and ".join(subjects)
            said.append(f"{named[0].upper()}{named[1:]}: {with_open_remedies(message, own)}")
        return tuple(said)


def _rank(entry: tuple[str, list[str]]) -> int:
    return (DATA, MAIN, COMPARISON, TREND_TEST).index(entry[1][0].partition(" (")[0])
