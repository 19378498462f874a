"""Files that could lose a row, or be misread, without a word."""

import io
from datetime import date, datetime, timedelta

import openpyxl
import pytest

import evtlearn as evt

DAYS = "2001-01-13,1.5\n2001-01-14,2\n2001-01-15,3\n"
YEARS = "1990,1.5\n1991,2\n1992,3\n"
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "date,q\n2001-01-1x,99.5\n" + DAYS,
        "date,q\n,99.5\n" + DAYS,
        "date,q\n########,99.5\n" + DAYS,
        "date,q\nunknown,99.5\n" + DAYS,
        "date,q\n2001-01-1x,99,5\n" + DAYS * 5,
        "q\n9O.5\n1.5\n2\n",
        "q\nabout 99.5\n1.5\n2\n",
    ],
)
def test_a_mistyped_first_row_is_not_a_header(read, text):
    with pytest.raises(evt.DataError, match="line 2 has"):
        read(text)


@pytest.mark.parametrize(
    ("first", "expected"),
    [("99.5*", [99.5]), ("T", [0]), ("９９．５", [99.5]), ("NA\n" * 999 + "NA", []), ("mm", [])],
    ids=["mark", "trace", "full width", "long gap", "unit"],
)
def test_the_top_of_a_bare_column(read, first, expected):
    series = read(f"q\n{first}\n1.5\n2\n")
    assert (series.name, series.tolist()) == ("q", [*expected, 1.5, 2])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("2024-03-01,Station X\ndate,q\n" + DAYS, "q"),
        ("1990,1992\nyear,q\n" + YEARS, "q"),
        ("0,1\n" + YEARS, "1"),
        (",0\n0,1.5\n1,2\n2,3\n", "0"),
    ],
)
def test_a_title_or_header_of_numbers_is_not_data(read, text, name):
    series = read(text)
    assert (series.name, series.tolist()) == (name, [1.5, 2, 3])
    assert "1 line(s) above the header" in series.attrs["warned"]


@pytest.mark.parametrize(
    "text",
    [
        '"year" "q"\n"1" 1990 1.5\n"2" 1991 2\n"3" 1992 3\n',
        "year\tq\n1\t1990\t1.5\n2\t1991\t2\n3\t1992\t3\n",
        '"","year","q"\n"7",1990,1.5\n"12",1991,2\n"40",1992,3\n',
        '"TOA5","Hill","CR1000"\n"TIMESTAMP","RECORD","q"\n"TS","RN","mm"\n"","","Tot"\n'
        '"1990-01-01 00:00:00",71,1.5\n"1991-01-01 00:00:00",72,2\n"1992-01-01 00:00:00",73,3\n',
        "year q\n1990 1.5\n1991 2 E\n1992 3\n",
    ],
)
def test_what_programs_write(read, text):
    series = read(text)
    assert (series.name, series.tolist()) == ("q", [1.5, 2, 3])
    assert series.index.year.tolist() == [1990, 1991, 1992] and not series.attrs["warned"]


def test_numbered_rows_are_not_decimal_commas(read):
    text = "".join(f"{k},{10 * k + 5}\n" for k in range(1, 6))
    assert read(text).tolist() == [15, 25, 35, 45, 55]
    assert read(text, decimal=",").tolist() == [1.15, 2.25, 3.35, 4.45, 5.55]


def test_stray_quotes_do_not_swallow_rows(read):
    text = 'date,q,note\n2001-01-13,1,"a\n2001-01-14,2,\n2001-01-15,3,b"\n2001-01-16,4,\n'
    with pytest.raises(evt.DataError, match="quotation mark near line 2"):
        read(text)
    assert read('date,q,note\n2001-01-13,1,"a\nb"\n2001-01-14,2,\n').tolist() == [1, 2]


@pytest.mark.parametrize("rain", [("0", "0", "0"), ("T", "T", "2.5"), ("Ice", "Ice", "2.5")])
def test_a_dull_column_is_still_a_measurement(read, rain):
    text = "year,rain,wind\n1990,{},5\n1991,{},6\n1992,{},8\n".format(*rain)
    with pytest.raises(evt.DataError, match="one of 'rain', 'wind'"):
        read(text)


def test_one_row(read):
    series = read("date,q\n2001-01-13,3\n")
    assert series.tolist() == [3] and not series.attrs["warned"]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("t,q\n13/01/2001 00:00:00.1,1\n13/01/2001 00:00:00.2,2\n", "00:00:00.200000"),
        ("year,month,day,hour,min,sec,q\n2001,1,13,4,5,6,1\n2001,1,13,4,5,7,2\n", "04:05:07"),
        ("date,time,q\n2001-01-13,0000,1\n2001-01-13,0130,2\n", "01:30:00"),
        ("t,q\n2001-01-13 01:00 PST,1\n2001-01-13 02:00 PST,2\n", "02:00:00"),
        ("date,time,q\n2001-01-13,01:00,1\n,-,\n2001-01-13,02:00,2\n", "02:00:00"),
        (
            workbook(
                ["Date", "Time", "q"],
                [date(2001, 1, 12), timedelta(hours=23), 1],
                [date(2001, 1, 12), timedelta(hours=24), 2],
            ),
            "00:00:00",
        ),
        (
            workbook(
                ["t", "q"], [date(2001, 1, 12), 1], [datetime(2001, 1, 12, 23, 59, 59, 997_000), 2]
            ),
            "00:00:00",
        ),
    ],
    ids=["tenths", "seconds", "hhmm", "zone", "dateless row", "Excel's 24:00", "Excel's drift"],
)
def test_times_of_day(read, text, last):
    series = read(text)
    assert (str(series.index[-1]), series.tolist()) == (f"2001-01-13 {last}", [1, 2])


def test_unreadable_dates_do_not_leave_a_column_of_maxima(read):
    text = "period,q\nJan-01,1.5\nFeb-01,2\n"
    with pytest.raises(evt.DataError, match=r"time=\[\]"):
        read(text)
    assert read(text, time=[]).to_dict() == {0: 1.5, 1: 2}


def test_doubtful_dates_are_pointed_out(read):
    text = "year,q\n" + "".join(f"{1990 + k},{k}\n" for k in range(12))
    assert "0199-01-01 is far" in read(text.replace("1995", "199")).attrs["warned"]
    assert "'flow' was read as years" in read("flow,stage\n" + YEARS).attrs["warned"]


def test_dates_that_a_spreadsheet_swapped(read):
    rows = [date(2001, 11, 1), 1], [date(2001, 12, 1), 2], ["13/01/2001", 3]
    with pytest.raises(evt.DataError, match="swapped days and months"):
        read(workbook(["date", "q"], *rows))


def test_a_formula_with_no_result(read):
    series = read(workbook(["year", "q"], [1990, 1.5], [1991, "=B2*2"], [1992, 3]))
    assert series.isna().tolist() == [False, True, False]
    assert "1 formula(s)" in series.attrs["warned"]


@pytest.mark.parametrize(
    "text",
    [
        "date,day,q\n2001-01-13,12,1\n2001-01-14,17,2\n",
        "fecha,HR,q\n2001-01-13,80,1\n2001-01-14,45,2\n",
        "year,Mn,q\n2001,3.5,11\n2002,5,12\n",
        "date,hour,min,max\n2001-01-13,1,3,7\n2001-01-13,2,12,15\n",
        "date,NO,NO2\n2001-01-13,5.5,3\n2001-01-14,6,4\n",
        "year,drought index,q\n1990,2,3\n1991,1,4\n1992,2,5\n",
    ],
)
def test_a_measurement_named_like_a_time_or_a_label(read, text):
    with pytest.raises(evt.DataError, match="several columns of values"):
        read(text)


@pytest.mark.parametrize("rows", [1, 30])
def test_a_second_table_below_the_first(read, rows):
    first = "year,a,b\n" + "".join(f"{1950 + k},{k},{k + 50}\n" for k in range(rows))
    with pytest.raises(evt.DataError, match=f"line {rows + 2} starts a table with other columns"):
        read(first + "year,b,a\n1990,55,1\n1991,56,2\n", "a")


def test_tables_side_by_side(read):
    text = "year,q,year,q\n1990,5,1993,8\n1991,6,1994,9\n"
    with pytest.raises(evt.DataError, match="side by side"):
        read(text, "q")
    assert read(text, "q.1", time="year.1")["1994-01-01"] == 9
    text = "day a,a,day b,b\n2001-01-13,5,2005-01-13,8\n2001-01-14,6,2005-01-14,9\n"
    assert "Times come from 'day a'" in read(text, "b").attrs["warned"]


def test_decimal_marks_that_could_cost_a_factor_of_a_thousand(read):
    with pytest.raises(evt.DataError, match="mixes decimal marks"):
        read("year;q\n1990;1,5\n1991;2,5\n1992;1.234\n1993;3.5\n")
    with pytest.raises(evt.DataError, match="decimal="):
        read(text := "year;q\n1990;1.234\n1991;2.345\n")
    assert read(text, decimal=",").tolist() == [1234, 2345]


def test_an_odd_unit_is_among_the_examples(read):
    text = "year,q\n" + "".join(f"{1990 + k},{k + 1} {'mc'[k == 7]}m\n" for k in range(9))
    assert "'8 cm'" in read(text).attrs["warned"]


@pytest.mark.parametrize(
    "text",
    [
        "# STN,YYYYMMDD,TX,RH\n998,-,19,-1\n",
        "date,hour,q\n2001-01-13,1,1\n" + "2001-01-13,1e300,3\n",
    ],
)
def test_hopeless_times_are_refused(read, text):
    with pytest.raises(evt.DataError, match="no valid date"):
        read(text)
