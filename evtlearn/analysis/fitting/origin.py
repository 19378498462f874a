"""Where the values came from, and the Python that repeats their analysis."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Origin(NamedTuple):
    """The call that was made.

    Attributes
    ----------
    arguments
        Those that were set, after the first.
    files
        The name of the file, or a list of several; None for values already in memory.
    preamble
        Lines that pick ``series`` out of the file, if `analyse` did not read it by itself.
    """

    arguments: dict[str, Any]
    files: str | list[str] | None = None
    preamble: str = ""

    @property
    def code(self) -> str:
        """The script, to be run in the folder of the file."""
        source = "series" if self.files is None or self.preamble else repr(self.files)
        analysis = call("evt.analyse", source, self.arguments)
        return (
            f"import evtlearn as evt\n\n{self.preamble}analysis = {analysis}\n"
            "print(analysis.return_levels)\n"
        )


def file_names(source: Any) -> str | list[str] | None:
    """Name a file, or each of a list of them; None for anything else."""
    if isinstance(source, str | os.PathLike):
        return Path(source).name
    listed = isinstance(source, list | tuple) and len(source) > 0
    if listed and all(isinstance(each, str | os.PathLike) for each in source):
        return [Path(each).name for each in source]
    return None


def call(function: str, first: str, arguments: dict[str, Any]) -> str:
    """Write a call, with a line for each argument."""
    listed = "".join(
        f"    {name}={value.tolist() if isinstance(value, np.generic | np.ndarray) else value!r},\n"
        for name, value in arguments.items()
    )
    return f"{function}(\n    {first},\n{listed})" if listed else f"{function}({first})"
