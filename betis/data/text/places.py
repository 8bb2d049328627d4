"""Which column is which: by the header, or by a fixed order."""

from betis.data.text import headers
from betis.data.text.headers import find_columns, simplified
from betis.data.text.journal import Journal, listing, quoted, recipe
from betis.data.text.start import NUMBER_OR_DATE, Wanted

HASLEMERE = ["timestep", "user1id", "user2id", "distancem"]


def places_by_header(
    header: list[str], line: str, wanted: Wanted, journal: Journal
) -> dict[str, int]:
    """The position in the `header` of each field that it has. Messages cite the header's `line`."""
    found = find_columns(header, wanted.fields, wanted.chosen)
    check_is_header(header, line, wanted, journal)
    lacking = wanted.lacking(found)
    if "weight" in wanted.chosen and "weight" not in found:
        lacking.append("weight")
    if lacking:
        journal.problem(describe_lack(lacking, header, wanted), line)
    for name, positions in found.items():
        if len(positions) > 1:
            both = " and ".join(quoted(header[position]) for position in positions[:2])
            way_on = f"rename one, or choose (--column {name}=HEADING)"
            journal.problem(f"both {both} could be the column {name}; {way_on}", line)
    places = {name: positions[0] for name, positions in found.items()}
    for note in notes_on_headings(header, places, wanted):
        journal.note(note)
    return places


def check_is_header(header: list[str], line: str, wanted: Wanted, journal: Journal) -> None:
    """Refuse a first row that is a record, or the header of a layout that needs `--format`."""
    of_contacts = headers.USER_A in wanted.fields
    if of_contacts and [simplified(cell) for cell in header] == HASLEMERE:
        cause = "this is Haslemere's layout, in steps of 5 minutes; give --format haslemere"
        raise journal.error(cause, line)
    like_data = any(NUMBER_OR_DATE.fullmatch(cell) for cell in header)
    if like_data and not find_columns(header, wanted.fields, wanted.chosen):
        cause = f"{listing(header)} is no header; add one"
        if of_contacts:
            cause += ", or give --format if docs/data.md lists this layout"
        raise journal.error(cause, line)


def describe_lack(lacking: list[str], header: list[str], wanted: Wanted) -> str:
    """The message for a `header` in which the fields `lacking` were not found, with ways on."""
    absent = ", ".join(f"no column {wanted.chosen.get(name, name)}" for name in lacking)
    message = f"{absent} among {listing(header)}; name each with --column FIELD=HEADING"
    if "day or time" in lacking:
        message += " (day for dates or whole days, time for anything finer)"
    if {"user", "user_a", "user_b"} & set(lacking):
        message += f"; if an id takes two columns, see {recipe('An id made of two columns')}"
    if "user_b" in lacking:
        groups = recipe("Contacts from households or classes")
        message += f"; if the file lists members of groups, see {groups}"
    if "onset" in lacking:
        message += f"; without onsets, see {recipe('Dates of confirmation as positive tests')}"
    return message


def notes_on_headings(header: list[str], places: dict[str, int], wanted: Wanted) -> list[str]:
    """Notes on which heading was taken for which field, and on the columns that were ignored."""
    notes = []
    taken = {name: header[position].strip() for name, position in places.items()}
    for name, heading in wanted.chosen.items():
        if name not in taken or simplified(taken[name]) != simplified(str(heading)):
            notes.append(f"has no column {heading!r} to use as {name}")
    guesses = [f"{quoted(heading)} as {name}" for name, heading in taken.items() if heading != name]
    if guesses:
        notes.append(f"took {', '.join(guesses)}")
    ignored = [cell for at, cell in enumerate(header) if cell and at not in places.values()]
    if ignored:
        notes.append(f"ignored the columns {listing(ignored)}")
    return notes


def places_by_order(
    row_above: list[str], width: int, wanted: Wanted, journal: Journal
) -> dict[str, int]:
    """The position of each field in a table of that `width` whose fields come in a fixed order.

    If the `row_above` the table is a header, it must not contradict that order.
    """
    places = {name: position for position, name in enumerate(wanted.names)}
    layout = " ".join(places)
    header = [cell for cell in row_above if cell.strip() != "#"]
    if len(header) >= max(width, 2) and contradicts_order(header, places, wanted):
        cause = f"the header {listing(header)} shows another layout than {layout}"
        raise journal.error(f"{cause}; leave out --format, to read it by its header")
    if width < len(places):
        raise journal.error(f"has fewer columns than {layout}")
    return places


def contradicts_order(header: list[str], places: dict[str, int], wanted: Wanted) -> bool:
    """Whether a `header` puts a field elsewhere than in its `places`, or another in their stead."""
    starts_with_row_numbers = not header[0].strip() and header[1].strip()
    if starts_with_row_numbers:
        return True
    found = find_columns(header, [*wanted.fields, headers.DAY], {})
    if "day" in found and found["day"][0] < len(headers.RECORD):
        return True
    return any(found[name][0] != place for name, place in places.items() if name in found)
