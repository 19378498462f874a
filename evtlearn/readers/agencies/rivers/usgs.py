"""What the USGS layouts share: the names of sites, and the codes and dates of annual peaks."""

import re

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.readers.context import Log

FLOW_UNIT = "ft³/s"
#: The label that keeps every flow, for a fit that can use historic floods.
ALL_PEAKS = "all_peaks"
_LEFT_OUT = {"3": "from a dam failure", "7": "of historic floods", "O": "taken opportunistically"}
_DOUBTED = {
    "1": "are only daily means",
    "4": "are upper bounds",
    "8": "are lower bounds",
    "5": "are somewhat regulated",
    "6": "are regulated",
    "C": "follow a change of land use",
}


def site_names(comments: str) -> dict[str, str]:
    """Find the sites that the comments of an RDB file list."""
    found = re.findall(r'(?m)^"?#\s+[A-Z][A-Z\d]{2,4} +(\d{8,15}) +(.+)', comments)
    return {number: name.strip(' \t,;"') for number, name in found}


def completed(dates: pd.Series, log: Log) -> pd.Series:
    """Put a date such as 1936-03-00 or 1936 on the first of its month or year."""
    partial = dates.str.contains(r"-00|^\d{4}(?:-\d\d)?$").to_numpy()
    log.count(partial, "date(s) with an unknown day or month were put on the first.")
    return dates.mask(partial, (dates + "-01-01").str[:10].str.replace("-00", "-01"))


def screened(
    flows: Array, written: pd.Series, name: str, log: Log
) -> tuple[Array, dict[str, Array]]:
    """Blank the peaks that a plain fit cannot use; return them all, with their codes, as labels."""
    codes = [re.findall(r"B[dm]|\w", cell) for cell in written]
    labels = {"peak_cd": np.array([",".join(each) for each in codes], object), ALL_PEAKS: flows}
    for code, said in _LEFT_OUT.items():
        if (out := np.array([code in each for each in codes]) & ~np.isnan(flows)).any():
            reason = (
                f"{said} (code {code}, up to {flows[out].max():g}), which a plain fit cannot use,"
            )
            flows = log.blank(flows, out, reason, name)
    for code, said in _DOUBTED.items():
        kept = np.array([code in each for each in codes]) & ~np.isnan(flows)
        log.count(kept, f"peak(s) {said} (code {code}), and were kept.", name)
    return flows, labels


def peak_facts(flow: str, stage: str) -> dict[str, object]:
    """Say what the columns of annual peaks hold."""
    names = {flow: "annual peak flow", ALL_PEAKS: "annual and historic peak flow"}
    names |= {stage: "stage at the annual peak flow"} if stage else {}
    return {"start_month": 10, "long_names": names}
