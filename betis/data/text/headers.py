"""The fields of each kind of file, and the headings that people give them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from betis.support.checks import check_choice

# Their last letter is not the unit of contact_s or time_s.
PLURALS = {"contacts": "count", "durations": "duration", "times": "time", "timestamps": "time"}


class Field(NamedTuple):
    name: str
    headings: Sequence[str]  # as `simplified` gives them
    required: bool = True


def simplified(heading: str) -> str:
    """A heading or label without case, spaces or punctuation: "User A" gives "usera"."""
    return PLURALS.get(heading.strip().casefold()) or re.sub(r"[\W_]+", "", heading.casefold())


def with_units(stems: str, units: Mapping[str, float]) -> dict[str, float]:
    return {stem + unit: factor for stem in stems.split() for unit, factor in units.items()}


def named(words: str, factor: float) -> dict[str, float]:
    return dict.fromkeys(words.split(), factor)


SECONDS_IN = {
    **named("ms millisecond milliseconds", 0.001),
    **named("s sec secs second seconds", 1),
    **named("min mins minute minutes", 60),
    **named("h hr hrs hour hours", 3600),
    **named("d day days", 86400),
}
METRES_IN = named("m metres meters", 1) | named("cm", 0.01) | named("km", 1000)
METRES_IN |= named("ft feet", 0.3048)

# Headings that state a unit.
TIME_UNITS = with_units("time timestamp", SECONDS_IN) | named("day days daynumber date", 86400)
DURATION_UNITS = with_units("duration dur durationin contact", SECONDS_IN)
DURATION_UNITS |= named("minutes mins", 60) | named("seconds secs", 1) | named("hours", 3600)
DISTANCE_UNITS = with_units("distance dist distancein", METRES_IN) | named("metres meters", 1)

PEOPLE = ["user", "person", "id", "node", "participant", "device", "userid", "personid"]


def one_of_a_pair(letter: str, digit: str, *others: str) -> list[str]:
    stems = [stem + mark for stem in PEOPLE for mark in (letter, digit)]
    return [*stems, *(stem + "id" for stem in stems), letter, *others]


DAY = Field("day", ["day", "days", "daynumber", "date"], required=False)
TIME = Field("time", ["time", "timestamp", "datetime", "t", "start", "starttime", "unixtime",
                      *with_units("time timestamp", SECONDS_IN)], required=False)  # fmt: skip
USER = Field("user", [*PEOPLE, "participantid", "deviceid", "subject", "name", "uid"])
USER_A = Field("user_a", one_of_a_pair("a", "1", "i", "source", "from", "ego", "user", "userid"))
USER_B = Field("user_b", one_of_a_pair("b", "2", "j", "target", "to", "alter", "contact", "peer"))
DURATION = Field("duration", ["duration", "dur", *DURATION_UNITS], required=False)
DISTANCE = Field("distance", ["distance", "dist", *DISTANCE_UNITS], required=False)
LAT = Field("lat", ["lat", "latitude"])
LON = Field("lon", ["lon", "lng", "long", "longitude"])
REPORT = Field("report", ["report", "status", "symptoms", "symptom", "state", "health"])
RESULT = Field("result", ["result", "testresult", "outcome", "positive", "test"])


ONSETS = "onset onsetdate dateonset dateofonset dtonset onsetday dayofonset symptomonset"
ONSETS += " symptomonsetdate dateofsymptomonset datesymptomonset onsetofsymptoms"
ENDS = "end enddate dateend endday endofsymptoms symptomend symptomsend lastsymptoms"
CASE = Field("user", [*USER.headings, "case", "caseid", "patient", "patientid"])
ONSET, END = Field("onset", ONSETS.split()), Field("end", ENDS.split(), required=False)


def find_columns(
    row: Sequence[str], fields: Sequence[Field], chosen: Mapping[str, str]
) -> dict[str, list[int]]:
    """The places in a header `row` where each field could be."""
    for name in chosen:
        check_choice("a field to name", name, [field.name for field in fields])
    headings = [simplified(cell) for cell in row]
    chosen = {name: simplified(str(heading)) for name, heading in chosen.items()}
    places, taken = {}, set(chosen.values())
    for field in fields:
        if chosen.get(field.name) in headings:
            accepted = {chosen[field.name]}
        elif simplified(field.name) in set(headings) - taken:
            accepted = {simplified(field.name)}
        else:
            accepted = set(field.headings) - taken
        places[field.name] = [i for i, heading in enumerate(headings) if heading in accepted]
    return {name: found for name, found in places.items() if found}
