"""USGS NWIS annual peaks. There is a row for each water year, so a calendar year can have two."""

from evtlearn.readers.agencies.facts import station_facts
from evtlearn.readers.agencies.rivers import usgs
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.values.dates import from_text


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    time, flow = grid.find("peak_dt"), grid.find("peak_va")
    if not (time and flow):
        return None
    log, stage, sites = grid.log, grid.find("gage_ht"), grid.text(grid.find("site_no"))
    times = from_text(usgs.completed(grid.text(time), log), grid.options.dayfirst, log)
    values, coded = usgs.screened(grid.numbers(flow), grid.text(grid.find("peak_cd")), flow, log)
    labels = ({stage: grid.numbers(stage)} if stage else {}) | coded
    if sites.any():
        labels["site_no"] = sites.to_numpy()
    units = {flow: usgs.FLOW_UNIT, usgs.ALL_PEAKS: usgs.FLOW_UNIT, stage: "ft"}
    facts = usgs.peak_facts(flow, stage) | station_facts(sites, usgs.site_names(grid.preamble))
    return Parsed("USGS annual peaks", times, {flow: values}, units, labels, True, facts)
