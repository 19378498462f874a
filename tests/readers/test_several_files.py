"""Several files as one record, and files that state their own types."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import evtlearn as evt

DAYS = pd.date_range("2001", "2003-12-31", name="time", unit="us")
RAIN = pd.Series(np.random.default_rng(1).gamma(2, 3, len(DAYS)).round(1), DAYS, name="rain")
YEARS = {f"rain_{year}.csv": part.to_csv() for year, part in RAIN.groupby(DAYS.year)}


def assert_is_rain(series):
    assert list(series.items()) == list(RAIN.items())


def test_a_file_a_year(write, tmp_path):
    paths = [write(text, name) for name, text in YEARS.items()]
    for given in (paths[::-1], tmp_path / "rain_*.csv", tmp_path.glob("*.csv")):
        assert_is_rain(series := evt.read_series(given))
    assert series.attrs["file"] == "rain_2001.csv and 2 more"


def test_a_zip_of_them(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "rain.zip", "w") as archive:
        for name, text in YEARS.items():
            archive.writestr(f"data/{name}.gz", gzip.compress(text.encode()))
        archive.writestr("README.txt", "Opened 1950, 12 m above the sea")
    assert_is_rain(series := evt.read_series(path))
    assert "'README.txt'" in " ".join(series.attrs["summary"])
    with pytest.raises(evt.DataError, match="max_megabytes="):
        evt.read_series(path, max_megabytes=0.012)


def test_overlaps_empty_years_and_codes_are_told(write):
    texts = [
        RAIN[:400].to_csv(),
        RAIN[390:].rename("RAIN").to_csv(),
        "time,rain\n",
        "time,rain\n2004-01-01,-999\n",
    ]
    with pytest.warns(evt.EVTWarning, match=r"no values were skipped: '2.csv'.*10 row\(s\) that"):
        series = evt.read_series([write(text, f"{k}.csv") for k, text in enumerate(texts)])
    assert_is_rain(series.dropna())


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("year,flow\n2001,5\n", "year,level\n2002,1\n", "one has 'flow' and the other 'level'"),
        ("year,q\n-,m3/s\n2001,5\n", "year,q\n-,cfs\n2002,1\n", "is in m3/s and in cfs"),
        ("year,q\n2001,5\n2002,6\n", "q\n1\n2\n", "only one of them has dates"),
        ("year,q\n2001,5\n", "year,q\n2002,1O.5\n2003,4\n", "in 'b.csv', line 2"),
        ("Station: Avon\nyear,q\n2001,5\n", "Station: Wye\nyear,q\n2002,4\n", "'Avon', 'Wye'"),
        ("site,year,q\nA,2001,5\n", "site,year,q\nB,2002,4\n", "told apart by 'site'"),
        ("Units: m3/s\nyear,q\n2001,5\n", "Units: cfs\nyear,q\n2002,4\n", "'m3/s' and 'cfs'"),
        ("Pegel: Au\nyear,q\n2001,5\n", "Pegel: Ulm\nyear,q\n2002,4\n", "'Au', 'Ulm'"),
        (RAIN.to_csv(), (RAIN + 1).to_csv(), "told apart by 'file'"),
    ],
)
def test_different_records_are_not_joined(write, first, second, words):
    with pytest.raises(evt.DataError, match=words):
        evt.read_series([write(first, "a.csv"), write(second, "b.csv")])


def test_one_of_several_records_is_picked(write):
    paths = [write(RAIN.to_csv(), "a.csv"), write((RAIN + 1).to_csv(), "b.csv")]
    assert_is_rain(evt.read_series(paths, select={"file": "a.csv"}))
    paths = [write(f"site,year,q\n{site},2001,{k}\n", f"{site}.csv") for k, site in enumerate("AB")]
    assert evt.read_series(paths, select={"site": "B"}).tolist() == [1]


@pytest.mark.parametrize(
    "frame",
    [
        RAIN.to_frame(),
        RAIN.astype("f4").reset_index(),
        RAIN.astype("Float64").tz_localize("Asia/Tokyo").rename_axis(None).to_frame(),
        RAIN.to_period("D").to_frame(),
        pd.DataFrame({"day": DAYS.date, "rain": RAIN.to_numpy(), "site": "Au"}),
        pd.DataFrame({"day": DAYS.strftime("%d/%m/%Y"), "rain": RAIN.to_numpy()}),
        pd.DataFrame(
            {"year": DAYS.year, "month": DAYS.month, "day": DAYS.day, "rain": RAIN.to_numpy()}
        ),
    ],
)
def test_parquet(tmp_path, frame):
    frame.to_parquet(path := tmp_path / "rain.parquet")
    assert_is_rain(evt.read_series(path))


def test_a_long_parquet_table(tmp_path):
    table = pd.concat({7: RAIN, 8: RAIN * 2}, names=["station"]).reset_index()
    pl.from_pandas(table).write_parquet(path := tmp_path / "rain.parquet")
    with pytest.raises(evt.DataError, match="told apart by 'station'"):
        evt.read_series(path)
    assert_is_rain(evt.read_series(path, select={"station": 7}))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(evt.DataError, match="cut off"):
        evt.read_series(path)


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf_at_one_point(tmp_path, engine):
    rain = RAIN.astype("f4").to_xarray().expand_dims(lat=[52.5], lon=[4.0])
    data = rain.assign_attrs(units="mm", long_name="daily rain").to_dataset()
    data.assign_attrs(station_name="Au").to_netcdf(path := tmp_path / "rain.nc", engine=engine)
    assert_is_rain(series := evt.read_series(path))
    assert [series.attrs[k] for k in ("units", "long_name", "station")] == [
        "mm",
        "daily rain",
        "Au",
    ]


def test_netcdf_with_places_packing_and_calendars(tmp_path):
    rain = xr.concat([RAIN.to_xarray(), 2 * RAIN.to_xarray()], pd.Index(["A", "B"], name="site"))
    packing = {"rain": {"dtype": "i2", "scale_factor": 0.1, "_FillValue": -1}}
    rain.where(rain["time"] != DAYS[5]).to_netcdf(path := tmp_path / "rain.nc", encoding=packing)
    with pytest.raises(evt.DataError, match=r"select=\{'site': 'A'\}"):
        evt.read_series(path)
    np.testing.assert_allclose(
        evt.read_series(path, select={"site": "A"}), RAIN.mask(DAYS[5] == DAYS)
    )
    rain[0].convert_calendar("noleap").to_netcdf(path)
    assert_is_rain(evt.read_series(path))
    rain[0].convert_calendar("360_day", align_on="year").to_netcdf(path)
    with pytest.raises(evt.DataError, match="pass the DataArray"):
        evt.read_series(path)


def test_an_agencys_rows_are_selected_by_its_own_names(read):
    text = " ID,PARAM,Date,Value,SYM\n09ZZ001,1,2001/01/13,41.2,\n09ZZ001,2,2001/01/13,1.41,\n"
    assert read(text, select={"PARAM": 2}).tolist() == [1.41]
    text += "09ZZ002,1,2001/01/14,7.5,\n"
    with pytest.raises(evt.DataError, match="told apart by 'station'"):
        read(text)
    flow = read(text, "Value", select={"PARAM": 1, "ID": "09ZZ002"})
    assert (flow.tolist(), flow.attrs["station"]) == ([7.5], "09ZZ002")
    assert "were not applied" in read(text, "Value", sep=",", select={"PARAM": 2}).attrs["warned"]


def test_files_on_different_clocks(write):
    first = write("t,q\n2001-03-13T00:00+10:00,1\n2001-03-13T01:00+10:00,2\n", "a.csv")
    series = evt.read_series([first, write("t,q\n2001-03-12T16:00Z,3\n", "b.csv")])
    assert dict(zip(series.index.hour, series, strict=True)) == {14: 1, 15: 2, 16: 3}


def test_netcdf_stations_that_are_ragged_or_unlabelled(tmp_path):
    sizes = xr.Variable("station", [2, 3], {"sample_dimension": "obs"})
    rows = {"q": ("obs", [1.0, 2, 3, 4, 5]), "time": ("obs", DAYS[:5])}
    xr.Dataset(rows | {"row_size": sizes, "station_id": ("station", [7, 8])}).to_netcdf(
        path := tmp_path / "q.nc"
    )
    with pytest.raises(evt.DataError, match="several records"):
        evt.read_series(path)
    assert evt.read_series(path, select={"station_id": 8}).tolist() == [3, 4, 5]
    xr.Dataset({"q": (("station", "time"), [[1.0, 2], [3, 4]])}, {"time": DAYS[:2]}).to_netcdf(path)
    assert evt.read_series(path, select={"station": 1}).tolist() == [3, 4]
