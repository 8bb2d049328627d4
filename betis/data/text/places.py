"""Which column is which: by the header, or by a fixed order."""

from betis.data.text import headers
from betis.data.text.headers import find_columns, simplified
from betis.data.text.journal import Journal, listing, quoted, recipe
from betis.data.text.start import NUMBER_OR_DATE, Wanted

HASLEMERE = ["timestep", "user1id", "user2id", "distancem"]


def match_by_header(
    header: list[str], header_place: str, wanted: Wanted, journal: Journal
) -> dict[str, int]:
    """Find each `wanted` field's column by its heading: ["Date", "id"] gives day 0 and user 1.

    If a required field has no column, or any field has two, the `journal` gets a reason to refuse
    the file. That cites the `header_place`, such as "line 1".
    """
    candidates = find_columns(header, wanted.fields, wanted.named_headings)
    if not candidates:
        check_is_not_a_record(header, header_place, wanted, journal)
    check_is_not_haslemere(header, header_place, wanted, journal)  # a data set with its own format
    lacking = wanted.lacking(candidates)
    # Weights are optional, but a user who has named their column must not lose them unawares.
    if "weight" in wanted.named_headings and "weight" not in candidates:
        lacking.append("weight")
    if lacking:
        journal.problem(describe_lack(lacking, header, wanted), header_place)
    for name, positions in candidates.items():
        if len(positions) > 1:
            both = f"{quoted(header[positions[0]])} and {quoted(header[positions[1]])}"
            advice = f"rename one, or choose (--column {name}=HEADING)"
            journal.problem(f"both {both} could be the column {name}; {advice}", header_place)
    column_of = {name: positions[0] for name, positions in candidates.items()}
    note_headings_taken(header, column_of, wanted, journal)
    note_headings_ignored(header, column_of, journal)
    return column_of


def check_is_not_a_record(header: list[str], place: str, wanted: Wanted, journal: Journal) -> None:
    """Refuse the file if its supposed `header` holds a number or a date.

    Such a row is data, so the file has no header. `place` is where the row stands, such as "line
    1".
    """
    if any(NUMBER_OR_DATE.fullmatch(cell) for cell in header):
        cause = f"{listing(header)} is no header; add one"
        if wanted.is_contacts:
            cause += ", or give --format if docs/data.md lists this layout"
        raise journal.error(cause, place)


def check_is_not_haslemere(header: list[str], place: str, wanted: Wanted, journal: Journal) -> None:
    """Refuse the `header` of the Haslemere data set, which needs `--format`. `place` cites it."""
    if wanted.is_contacts and [simplified(cell) for cell in header] == HASLEMERE:
        cause = "this is Haslemere's layout, in steps of 5 minutes; give --format haslemere"
        raise journal.error(cause, place)


def describe_lack(lacking: list[str], header: list[str], wanted: Wanted) -> str:
    """The message that a `header` has no column for the fields `lacking`, with advice."""
    absent = ", ".join(f"no column {wanted.named_headings.get(name, name)}" for name in lacking)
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


def note_headings_taken(
    header: list[str], column_of: dict[str, int], wanted: Wanted, journal: Journal
) -> None:
    """Tell the user which headings were taken for which fields, where their names differ.

    One note is like "took 'Date' as day". Another is for each heading that the user chose for a
    field (`wanted.named_headings`) but that the file lacks. `column_of` gives each field's position
    in the `header`.
    """
    taken = {name: header[position].strip() for name, position in column_of.items()}
    for name, heading in wanted.named_headings.items():
        if name not in taken or simplified(taken[name]) != simplified(str(heading)):
            journal.note(f"has no column {heading!r} to use as {name}")
    guesses = [f"{quoted(heading)} as {name}" for name, heading in taken.items() if heading != name]
    if guesses:
        journal.note(f"took {', '.join(guesses)}")


def note_headings_ignored(header: list[str], column_of: dict[str, int], journal: Journal) -> None:
    """Note the headings that no field took. `column_of` gives each field's position."""
    used = column_of.values()
    ignored = [cell for position, cell in enumerate(header) if cell and position not in used]
    if ignored:
        journal.note(f"ignored the columns {listing(ignored)}")


def match_by_order(
    row_above: list[str], width: int, wanted: Wanted, journal: Journal
) -> dict[str, int]:
    """Give the `wanted` fields the first columns, in order: time 0, user_a 1, user_b 2.

    This is for layouts that need no header, which the user chooses with --format. The file is
    refused if its `width`, the number of its columns, is too small. It is also refused if
    `row_above`, the row above its first record, is a header that shows another order.
    """
    column_of = {name: position for position, name in enumerate(wanted.names)}
    layout = " ".join(column_of)
    header = [cell for cell in row_above if cell.strip() != "#"]  # as in "# time i j"
    could_be_header = len(header) >= max(width, 2)  # a title has fewer cells
    if could_be_header and contradicts_order(header, column_of, wanted):
        cause = f"the header {listing(header)} shows another layout than {layout}"
        raise journal.error(f"{cause}; leave out --format, to read it by its header")
    if width < len(column_of):
        raise journal.error(f"has fewer columns than {layout}")
    return column_of


def contradicts_order(header: list[str], column_of: dict[str, int], wanted: Wanted) -> bool:
    """Whether a `header` shows that the fields are not at the positions in `column_of`.

    `column_of` is like {"time": 0, "user_a": 1, "user_b": 2}. Three kinds of header contradict it.
    ["", "time", ...] starts with row numbers, as pandas and R write them. ["day", "i", "j"] has a
    day in the columns of the time and the users. ["i", "j", "time"] has a field elsewhere.
    """
    starts_with_row_numbers = not header[0].strip() and header[1].strip()
    if starts_with_row_numbers:
        return True
    candidates = find_columns(header, [*wanted.fields, headers.DAY], {})
    time_and_user_columns = range(len(headers.RECORD))
    if "day" in candidates and candidates["day"][0] in time_and_user_columns:
        return True
    return any(
        candidates[name][0] != position
        for name, position in column_of.items()
        if name in candidates
    )
