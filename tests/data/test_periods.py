"""Contacts that have an end, and weights from a column."""

import pytest

import betis


def minutes_by_day(contacts):
    """The minutes on each day, by the day's number or its day of the month."""
    days = contacts["day"].dt.day if contacts["day"].dtype.kind == "M" else contacts["day"]
    return dict(zip(days, contacts["weight"].round(6), strict=True))


@pytest.mark.parametrize(
    ("columns", "cells", "options", "minutes"),
    [
        ("start,end", "2021-03-04 09:00,2021-03-04 09:40", {}, {4: 40}),
        ("start,end", "2021-03-04 00:00,2021-03-04 23:59", {}, {4: 1439}),
        ("start,stop", "2021-03-04 23:50,2021-03-06 00:30", {}, {4: 10, 5: 1440, 6: 30}),
        ("start,end", "2021-03-04 23:50,2021-03-05 00:30", {"day_start": 4}, {4: 40}),
        ("start,end", "2021-03-04T23:50+01:00,2021-03-04T23:30Z", {}, {4: 10, 5: 30}),
        ("start,end", "03/04/2021 09:00,03/04/2021 09:40", {"date_order": "mdy"}, {4: 40}),
        ("date,start_time,end_time", "2021-03-04,09:00,09:40", {}, {4: 40}),
        ("date,start,end", "2021-03-04,11:00 pm,1:00 am", {}, {4: 60, 5: 60}),
        ("date,start,end", "2021-03-04,23:00,00:00", {}, {4: 60}),
        ("date,start,end", "2021-03-04,2021-03-04 09:00,2021-03-04 09:40", {}, {4: 40}),
        (
            "start_date,start_time,end_date,end_time",
            "2021-03-04,23:00,2021-03-05,02:00",
            {},
            {4: 60, 5: 120},
        ),
        ("t_start,t_end", "86340,86520", {"time_unit": "s"}, {0: 1, 1: 2}),
        ("start,end", "1614848400,1614850800", {}, {4: 40}),
        ("start,end,minutes", "2021-03-04 23:00,2021-03-05 01:00,30", {}, {4: 15, 5: 15}),
        ("day,duration_h", "3,36", {}, {3: 1440, 4: 720}),
        ("day,end", "3,4", {"slot_minutes": 5}, {3: 5, 4: 5}),
        ("day,left", "3,4", {"slot_minutes": 5, "columns": {"end": "left"}}, {3: 5, 4: 5}),
    ],
)
def test_the_minutes_on_each_day(file, columns, cells, options, minutes):
    contacts = betis.read_contacts(file(f"a,b,{columns}\nx,y,{cells}"), weigh_minutes=1, **options)
    assert minutes_by_day(contacts) == minutes


@pytest.mark.parametrize(
    ("content", "count"),
    [
        ("start_date,end_date,a,b\n01/02/2021,14/02/2021,x,y", 14),
        ("first_day,last_day,a,b\n0,200,x,y\n200,,x,z", 202),  # no gap, and an open end
        ("date,end,a,b\n20210227,20210301,x,y", 3),
        ("start,end,a,b\n2021-02-01 09:00,2021-02-03,x,y", 3),
        ("day,duration_days,a,b\n1,3,x,y\n1,?,x,z", 4),
        # Ends of something else
        ("day,end,a,b\n1,home,x,y", 1),
        ("day,begin,end,a,b\n1,work,3,x,y", 1),
        ("date,end,a,b\n2021-02-01,5,x,y", 1),
        ("date,start_date,end_date,a,b\n2021-02-01,2021-01-01,2021-03-01,x,y", 1),
        ("start,end,date,a,b\n2021-02-04 09:00,2021-02-06 09:10,2021-02-01,x,y", 1),
        ("start,end,date,a,b,_uuid\n2021-02-01 09:00,2021-02-06 09:10,2021-02-01,x,y,u", 1),
    ],
)
def test_the_number_of_contacts(file, content, count):
    assert len(betis.read_contacts(file(content))) == count


def test_a_column_that_may_be_an_end_is_pointed_out(file):
    contacts = betis.read_contacts(file("day,a,b,last_contact,last_name,gender\n1,x,y,3,Lee,f"))
    [note] = [note for note in contacts.attrs["notes"] if "--column contacts.end=" in note]
    assert "'last_contact'" in note


def test_both_phones_logging_a_night_count_once(file):
    night = "2021-03-04 23:00,2021-03-05 01:00"
    contacts = betis.read_contacts(
        file(f"a,b,start,end\nx,y,{night}\ny,x,{night}"), weigh_minutes=1
    )
    assert minutes_by_day(contacts) == {4: 60, 5: 60}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("day,end,a,b\n5,4,x,y", {}, "line 2: the end lies before the start"),
        ("date,end,a,b\n2021-03-04,9999-12-31,x,y", {}, "line 2: this record lasts over 3,660"),
        ("date,end,a,b\n2021-03-04,2021-03-05,x,y\n2021-03-04,2021-03-32,x,y", {}, "line 3: end"),
        ("day,end,a,b\n4,5,x,y", {"min_minutes": 15}, "need a duration column"),
        ("time_s,end,a,b\n4,5,x,y\n4,,x,z", {"min_minutes": 15}, "line 3: end is empty"),
        ("day,a,b,w\n1,x,y,-1", {"columns": {"weight": "w"}}, "weight '-1' is below 0"),
        ("day,a,b,w\n1,x,y,", {"columns": {"weight": "w"}}, "weight is empty"),
        ("day,a,b\n1,x,y", {"columns": {"weight": "w"}}, "no column w among"),
        ("day,a,b,w,mins\n1,x,y,1,1", {"columns": {"weight": "w"}, "weigh_minutes": 1}, "not both"),
    ],
)
def test_refused(file, content, options, message):
    with pytest.raises(betis.InputError, match=message):
        betis.read_contacts(file(content), **options)


@pytest.mark.parametrize(
    ("content", "options", "weights"),
    [
        ("day,a,b,weight\n1,x,y,3\n1,x,y,0.5\n2,x,y,1", {}, [3.5, 1]),
        ("day,a,b,weight\n1,x,y,3\n1,y,x,3", {}, [3]),  # a symmetric list of edges
        ("time_s,a,b,weight\n1,x,y,3\n1,y,x,3\n60,x,y,3", {}, [6]),
        ("day,end,a,b,weight\n1,2,x,y,3", {}, [3, 3]),
        ("day,a,b,weight,mins\n1,x,y,3,9\n1,x,y,1,8\n2,x,y,1,9", {"min_minutes": 15}, [4]),
    ],
)
def test_weights_count_only_if_their_column_is_named(file, content, options, weights):
    named = betis.read_contacts(file(content), columns={"weight": "weight"}, **options)
    assert named["weight"].tolist() == weights
    assert "weight" not in betis.read_contacts(file(content), **options)
