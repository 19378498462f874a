"""Each agency's layout, with invented stations and values."""

# ruff: noqa: E501
import numpy as np
import pytest

import evtlearn as evt

NAN = np.nan


def dly(month, element, days):
    return (
        f"ZZ0000000092004{month:02}{element}" + "".join(days) + "-9999   " * (31 - len(days)) + "\n"
    )


def hadcet():
    def cell(month, day):
        absent = day > [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] or month > 2
        return -999 if absent or (month, day) == (1, 3) else 7 * day - 20

    rows = ([2003, day, *(cell(month, day) for month in range(1, 13))] for day in range(1, 32))
    return "".join("".join(f"{number:5}" for number in row) + "\n" for row in rows)


def rdb(*rows):
    return "# U.S. Geological Survey\n#\n" + "".join(row.replace("|", "\t") + "\n" for row in rows)


RAIN_DAYS = ["   46  0", "    0T 0", " 8000 X0", "-9999   "]
CASES = {
    "dly": (dly(2, "PRCP", RAIN_DAYS) + dly(2, "TMAX", ["  -31  0"]), "prcp", [4.6, 0, NAN, NAN], "mm", "1 value(s) that failed"),
    "bulk": (
        '"STATION","DATE","LATITUDE","NAME","PRCP","PRCP_ATTRIBUTES"\n'
        '"ZZ000000009","2004-02-01","3.5","HERE, ZZ","   46",",,0,0800"\n'
        '"ZZ000000009","2004-02-02","3.5","HERE, ZZ"," 8000",",G,0"\n'
        '"ZZ000000009","2004-02-03","3.5","HERE, ZZ",,\n',
        None, [4.6, NAN, NAN], "mm", "quality check",
    ),
    "export": (
        "STATION,NAME,DATE,PRCP,PRCP_ATTRIBUTES\n"
        'ZZ000000009,HERE,2004-02-01,0.18,",,7"\nZZ000000009,HERE,2004-02-02,0.00,"T,,7"\n',
        None, [0.18, 0], None, "1 trace",
    ),
    "long": (
        "ZZ000000009,20040201,TMAX,-31,,,0,\nZZ000000009,20040201,PRCP,46,,,0,0800\n"
        "ZZ000000009,20040202,TMAX,999,,I,0,\n",
        "TMAX", [-3.1, NAN], "°C", "quality check",
    ),
    "coops": (
        "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality \n"
        "2004-02-01 00:00,0.512,0.01,0,0,1,0,v\n2004-02-01 00:06,,,0,0,0,0,v\n"
        "2004-02-01 00:12,2.875,0.02,3,0,1,0,p\n",
        None, [0.512, NAN, 2.875], None, "1 preliminary value(s) failed",
    ),
    "usgs": (
        rdb(
            "agency_cd|site_no|datetime|77_00060_00003|77_00060_00003_cd", "5s|15s|20d|14n|10s",
            *(f"USGS|00000009|2004-02-0{k}|{cells}" for k, cells in enumerate(["9999|Ae", "Ice|P", "|Fld", "Dry|A", "-3|A", "-999999|P"], 1)),
        ),
        None, [9999, NAN, NAN, 0, -3, NAN], "ft³/s", "may hide the largest",
    ),
    "peaks": (
        rdb(
            "agency_cd|site_no|peak_dt|peak_tm|peak_va|peak_cd|gage_ht", "5s|15s|10d|6s|8s|33s|8s",
            *(f"USGS|00000009|{cells}" for cells in ["2004-02-00||7100|Bd|", "2004-11-09|06:15|9999|6|8.1", "2006-00-00||51000|7,Bm|", "2007-04-02||800||3.3"]),
        ),
        None, [7100, 9999, NAN, 800], "ft³/s", "code 7, up to 51000",
    ),
    "knmi": (
        "SOURCE: KNMI\nRH = rain (in 0.1 mm) (-1 for <0.05 mm)\n\n# STN,YYYYMMDD,   TX,   RH\n\n"
        "  998,20040201,   -1,   -1\n  998,20040202,   62,     \n  998,20040203,   70,  999\n",
        "RH", [0, NAN, 99.9], "mm", "1 trace",
    ),
    "ndbc": (
        "#YY  MM DD hh mm WDIR WSPD  WVHT   PRES\n#yr  mo dy hr mn degT m/s     m    hPa\n"
        "2004 02 01 01 00  999 99.0  2.10 9999.0\n2004 02 01 00 00   99 11.5 99.00  999.0\n",
        "PRES", [999, NAN], "hPa", "of 9999",
    ),
    "ndbc, old": ("YYYY MM DD hh WD WSPD BAR\n2004 02 01 00 99 MM 999.0\n2004 02 01 01 999 8.0 1001.0\n", "WDIR", [99, NAN], "degrees", "of 999"),
    "ecad": (
        "EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D)\n24-28 FX  : maximum wind gust in 0.1 "
        "m/s\n\nSTAID, SOUID,    DATE,   FX, Q_FX\n    9,    90,20040201,  213,    0\n"
        "    9,    91,20040202,-9999,    9\n    9,    91,20040203,  900,    1\n",
        None, [21.3, NAN, NAN], "m/s", "1 value(s) marked as suspect",
    ),
    "canada": (
        '\ufeff"Station Name","HERE"\n"Latitude","50.00"\n\n"Legend"\n"T","Trace"\n\n'
        '"Date/Time","Year","Month","Day","Data Quality","Total Precip (mm)","Total Precip Flag"\n'
        + "".join(f'"2004-02-0{k}","2004","02","0{k}","†","{v}","{flag}"\n' for k, (v, flag) in enumerate([("4.6", "E"), ("0.0", "T"), ("88.0", "A"), ("", "M")], 1)),
        "total precip", [4.6, 0, NAN, NAN], "mm", "1 value(s) accumulated",
    ),
    "dwd": (
        "STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;eor\n      9;20040201;    1;   4.6;   6;eor\n"
        "      9;20040202;    9;-999;-999;eor\n",
        None, [4.6, NAN], "mm", "of -999",
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_values_units_and_the_account(read, case):
    text, column, values, unit, warned = CASES[case]
    series = read(text, column)
    np.testing.assert_array_equal(series.iloc[: len(values)], values)
    assert str(series.index[0]) == "2004-02-01 00:00:00"
    assert (series.attrs["units"], series.attrs["layout"] != "table") == (unit, True)
    assert warned in series.attrs["warned"]


def test_a_month_has_only_its_own_days(read):
    assert len(read(dly(2, "PRCP", RAIN_DAYS))) == 29
    with pytest.raises(evt.DataError, match="line 2 is cut off"):
        read(dly(2, "PRCP", RAIN_DAYS) + dly(3, "PRCP", RAIN_DAYS)[:100])


def test_minus_one_is_a_real_temperature(read):
    assert read(CASES["knmi"][0], "TX").tolist() == [-0.1, 6.2, 7]


def test_peaks_are_annual_even_with_two_in_a_calendar_year(read):
    series = read(CASES["peaks"][0])
    assert series.attrs["annual"] and series.index.year.tolist() == [2004, 2004, 2006, 2007]


def test_hadcet(read):
    series = read(hadcet())
    np.testing.assert_array_equal(series.iloc[:4], [-1.3, -0.6, NAN, 0.8])
    assert len(series) == 59 and series["2003-02-28"] == 17.6
    assert read("\nDate        Value\n2003-01-01   -1.3\n2003-01-02   0.6\n").tolist() == [
        -1.3,
        0.6,
    ]


def test_the_real_files_agree_with_a_plain_reading(real_data):
    from evtlearn.datasets.downloads import obtain

    cet, de_bilt = real_data("cet"), real_data("de_bilt")
    rows = np.loadtxt(obtain("hadcet_max.txt"))
    assert cet["tmax"].sum() == pytest.approx(
        rows[:, 2:][rows[:, 2:] != -999].sum() / 10, rel=1e-12
    )
    assert cet.loc["1976-07-03", "tmax"] == rows[(rows[:, 0] == 1976) & (rows[:, 1] == 3), 8] / 10
    rain = np.genfromtxt(
        obtain("etmgeg_260.txt"), delimiter=",", skip_header=48, usecols=22, encoding="latin-1"
    )
    np.testing.assert_array_equal(de_bilt["rain"], rain.clip(0) / 10)


@pytest.mark.parametrize("case", ["bulk", "usgs", "canada"])
def test_a_layout_survives_a_spreadsheet(read, case):
    text, column, values, unit, _ = CASES[case]
    for day in range(1, 7):
        text = text.replace(f"2004-02-0{day}", str(38017 + day))
    series = read(text.replace("_", " "), column)
    np.testing.assert_array_equal(series, values)
    assert (str(series.index[0].date()), series.attrs["units"]) == ("2004-02-01", unit)


def test_a_first_peak_with_only_its_year(read):
    text = CASES["peaks"][0].replace("2004-02-00", "1936")
    assert read(text)["1936-01-01"] == 7100


@pytest.mark.filterwarnings("ignore::evtlearn.EVTWarning")
def test_two_usgs_sites_each_with_its_own_table(read, write):
    first = "#    USGS 00000009 HERE CREEK\n" + CASES["usgs"][0]
    other = first.replace("00000009", "00000008").replace("77_", "78_").replace("9999\t", "5\t")
    table = evt.read_table(write(first + other))
    assert table.groupby("site_no")["00060_00003"].max().to_dict() == {
        "00000008": 5,
        "00000009": 9999,
    }
    assert table.attrs["stations"]["00000008"] == "HERE CREEK (00000008)"
    assert "station" not in table.attrs and table.attrs["units"] == {"00060_00003": "ft³/s"}
    with pytest.raises(evt.DataError, match="site_no"):
        read(first + other)
    with pytest.raises(evt.DataError, match="counting from line 15, line 5 has a value but no"):
        read(
            first
            + other.replace("2004-02-05", "2004-02-31").replace(
                "USGS\t00000008\t2004-02-01\t5\tAe\nUSGS\t00000008\t2004-02-02\tIce\tP\n", ""
            )
        )


@pytest.mark.filterwarnings("ignore::evtlearn.EVTWarning")
@pytest.mark.parametrize(("case", "label", "column"), [("peaks", "site_no", "peak_va"), ("dly", "station", "PRCP"), ("long", "station", "PRCP")])  # fmt: skip
def test_several_stations_are_labelled_and_never_joined_in_silence(
    read, write, case, label, column
):
    text = CASES[case][0]
    text += "".join(line.replace("0000009", "0000008") for line in text.splitlines(True) if "0000009" in line)  # fmt: skip
    table = evt.read_table(write(text))
    assert table.groupby(label)[column].count().nunique() == 1 and table[label].nunique() == 2
    assert "station" not in table.attrs
    with pytest.raises(evt.DataError, match=label):
        read(text, column)


@pytest.mark.parametrize(
    ("case", "above", "station", "long_name"),
    [
        ("usgs", "#    USGS 00000009 HERE CREEK NEAR THERE, MI\n", "HERE CREEK NEAR THERE, MI (00000009)", "daily mean discharge"),
        ("peaks", "#  USGS 00000009 HERE CREEK\n", "HERE CREEK (00000009)", "annual peak flow"),
        ("peaks", "", "00000009", "annual peak flow"),
        ("dly", "", "ZZ000000009", "daily precipitation"),
        ("bulk", "", "HERE, ZZ (ZZ000000009)", "daily precipitation"),
        ("knmi", "", "998", "daily precipitation"),
        ("ndbc", "", None, "sea-level pressure"),
        ("ecad", "This is the blended series of station HERE, NOWHERE (STAID: 9).\n", "HERE, NOWHERE (9)", "daily maximum gust"),
        ("canada", "", "HERE", None),
        ("dwd", "", "9", "daily precipitation"),
    ],
)  # fmt: skip
def test_the_station_and_the_variable_in_words(read, case, above, station, long_name):
    attrs = read(above + CASES[case][0], CASES[case][1]).attrs
    assert (attrs.get("station"), attrs.get("long_name")) == (station, long_name)


def test_historic_peaks_stay_in_the_table_with_their_codes(write):
    with pytest.warns(evt.EVTWarning):
        table = evt.read_table(write(CASES["peaks"][0]))
    assert table["all_peaks"].tolist() == [7100, 9999, 51000, 800]
    assert table["peak_cd"].tolist() == ["Bd", "6", "7,Bm", ""]


def test_ghcn_without_flags_may_be_in_tenths(read):
    series = read("STATION,DATE,PRCP\nZZ000000009,2004-02-01,46\nZZ000000009,2004-02-02,0\n")
    assert series.tolist() == [46, 0] and "may be tenths" in series.attrs["warned"]


def test_ghcn_long_form_with_a_header(read):
    header = "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n"
    assert read(header + CASES["long"][0], "PRCP").iloc[0] == 4.6


def test_the_coops_web_export(read):
    text = (
        "Date,Time (GMT),Predicted (m),Preliminary (m),Verified (m)\n"
        "2004/02/01,00:00,0.4,-,0.512\n2004/02/01,01:00,0.6,0.7,-\n"
    )
    np.testing.assert_array_equal(read(text, "verified"), [0.512, NAN])


def test_canadian_partner_data_is_unreviewed(read):
    summary = read(CASES["canada"][0].replace("†", "‡")).attrs["summary"]
    assert "4 row(s) have not been fully reviewed." in summary


@pytest.mark.parametrize(
    ("text", "column", "values", "unit"),
    [
        ("STN,YYYYMMDD,   RD,   SX,\n998,20040201,  125,    0,\n998,20040202,    5,  997,\n", None, [12.5, 0.5], "mm"),
        ("STN,YYYYMMDD,TX\n998,20040201,12.5\n998,20040202,13\n", None, [12.5, 13], "°C"),
        ("SOUID,DATE,TX,Q_TX\n9,20040201,12.5,0\n9,20040202,13,0\n", None, [12.5, 13], "°C"),
        ("DATE,TX,Q_TX\n20040201,125,0\n20040202,131,1\n", None, [12.5, NAN], "°C"),
        ("SOUID,DATE,TX,Q_TX,RR,Q_RR\n9,20040201,125,0,3,0\n9,20040202,131,0,4,0\n", "RR", [0.3, 0.4], "mm"),
        ("17-21 TD : dew point in 0.1 &#176;C\n\nSOUID,DATE,TD,Q_TD\n9,20040201,125,0\n", None, [12.5], "°C"),
        (dly(2, "ASLP", ["10087  W"]) + dly(2, "SX32", ["   45  0"]), "ASLP", [1008.7], "hPa"),
        (dly(2, "ASLP", ["10087  W"]) + dly(2, "SX32", ["   45  0"]), "SX32", [4.5], "°C"),
        ("#YY MM DD hh mm WSPD GDR GTIME\n2004 02 01 00 00 6.1 999 9999\n2004 02 01 00 10 6.4 99 0005\n", "GDR", [NAN, 99], "degrees"),
        ("STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_6;MX_RS;eor\n9;20040201;20040229;5;-999;eor\n9;20040301;20040331;5;12.5;eor\n", None, [NAN, 12.5], "mm"),
        (rdb("agency_cd|site_no|datetime|7_00065_00003|7_00065_00003_cd", "USGS|09|2004-02-01|4.5|A", "USGS|09|2004-02-02|Dry|A"), None, [4.5, NAN], "ft"),
        ("agency_cd,site_no,dateTime,Flow\nUSGS,09,2004-02-01,5\nUSGS,09,2004-02-02,6\n", None, [5, 6], None),
        ("Date/Time,Level (m),Level Flag\n2004-02-01,1.5,A\n2004-02-02,2,A\n", None, [1.5, 2], "m"),
    ],
    ids=[
        "KNMI rain gauge", "KNMI converted", "ECA&D converted", "ECA&D unnumbered", "ECA&D joined",
        "ECA&D legend", "GHCN pressure", "GHCN soil", "NDBC winds", "DWD monthly", "USGS dry stage",
        "USGS unflagged", "not Canada",
    ],
)  # fmt: skip
def test_relatives_of_the_layouts(read, text, column, values, unit):
    series = read(text, column)
    np.testing.assert_array_equal(series.iloc[: len(values)], values)
    assert (str(series.index[0].date()), series.attrs["units"]) == ("2004-02-01", unit)


@pytest.mark.parametrize("first_tide", [0, 5, 450, 500])
def test_a_buoy_whose_tide_column_starts_late(read, first_tide):
    text = "YYYY MM DD hh WD WSPD VIS TIDE\n" + "".join(
        f"2000 01 {1 + k // 24:02} {k % 24:02} 40 {k % 9}.5 99.0{' 99.00' * (k >= first_tide)}\n"
        for k in range(500)
    )
    assert read(text, "WSPD").tolist() == [k % 9 + 0.5 for k in range(500)]
    with pytest.raises(evt.DataError, match="line 402 has too few cells"):
        read(text.replace("01 17 16 40 4.5 99.0" + " 99.00" * (first_tide < 400), "01 17 16 4.5"))


def test_whole_degrees_alone_do_not_prove_the_bulk_layout(read):
    assert "read as tenths" not in read(CASES["bulk"][0]).attrs["warned"]
    assert "read as tenths" in read(CASES["bulk"][0].replace("PRCP", "TMAX")).attrs["warned"]


def test_a_dwd_column_that_starts_late(read):
    days = np.arange("2004-02-01", "2005-06-01", dtype="M8[D]").astype(str)
    rows = "".join(f"9;{day.replace('-', '')};{'4.5' * (day > '2005-05')};eor\n" for day in days)
    assert read("STATIONS_ID;MESS_DATUM;FX;eor\n" + rows).count() == 31


def test_a_row_with_neither_date_nor_peak(read):
    text = (
        CASES["peaks"][0] + "USGS\t00000009\t\t\t\t\t4.4\nUSGS\t00000009\t2009-01-02\t\t90\t1\t\n"
    )
    series = read(text)
    assert len(series) == 5 and "only daily means" in series.attrs["warned"]
