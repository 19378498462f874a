"""Measure the library's intervals and tests against known truth.

Usage: python benchmarks/calibration.py [TOPIC ...] [--only TEXT] [--records N] [--seed N]

Each topic is a module of studies/, and its results are kept in studies/results/ and written
into the table of docs/validation.md. With --records or --seed they are only printed.
"""

import argparse
import importlib
import sys
from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).with_name("studies")
PAGE = FOLDER.parents[1] / "docs" / "validation.md"
HEADER = "| records | setting | method | above | below | rejects | NaN | warns |"
SEED = 2026  # never used to choose a method or a constant
sys.path[:0] = [str(FOLDER), str(FOLDER.parent)]


def topics():
    """List the modules that hold studies."""
    paths = sorted(FOLDER.glob("*.py"))
    return [path.stem for path in paths if "\nSTUDIES = " in path.read_text("utf-8")]


def studies_of(topic):
    return importlib.import_module(topic).STUDIES


def measure(topic, only, records, seed):
    """Run a topic's studies, and keep the results if the run is the standard one."""
    path, studies = FOLDER / "results" / f"{topic}.csv", studies_of(topic)
    kept = dict(list(pd.read_csv(path).groupby("setting"))) if path.exists() else {}
    for study in (each for each in studies if only in each.setting):
        kept[study.setting] = table = study.run(seed, records).round(1)
        print(table.to_string(index=False), flush=True)
        if records is None and seed == SEED:
            tables = [kept[each.setting] for each in studies if each.setting in kept]
            pd.concat(tables).to_csv(path, index=False)


def results():
    """Return the kept results of every topic."""
    return pd.concat(pd.read_csv(FOLDER / "results" / f"{topic}.csv") for topic in topics())


def page_with_table():
    """Return the text of the validation page, with the kept results as its table."""
    lines, previous = [HEADER, "| ---: | --- | --- |" + " ---: |" * 5], None
    for row in results().itertuples():
        shares = ["" if pd.isna(x) else f"{x:.1f}" for x in (row.above, row.below, row.rejected)]
        shares += [f"{x:.0f}" if x >= 0.5 else "" for x in (row.lost, row.warned)]
        opening = ["", ""] if row.setting == previous else [f"{row.records:,}", row.setting]
        lines.append("| " + " | ".join([*opening, row.method, *shares]) + " |")
        previous = row.setting
    before, _, rest = PAGE.read_text("utf-8").partition(HEADER)
    return before + "\n".join(lines) + rest[rest.index("\n\n") :]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*")
    parser.add_argument("--only", default="", help="run the settings whose name holds this")
    parser.add_argument("--records", type=int)
    parser.add_argument("--seed", type=int, default=SEED)
    arguments = parser.parse_args()
    for name in arguments.topics or topics():
        measure(name, arguments.only, arguments.records, arguments.seed)
    PAGE.write_text(page_with_table(), "utf-8")
