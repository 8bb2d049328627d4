"""What the sweeps add up, and what is read from it: the states, and who infected whom."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from betis.filters.hindsight.evidence import Contacts
from betis.support.arrays import Floats, Ints

OUTSIDE = -1  # the source of a user who was infected by nobody in the data


class Tally(NamedTuple):
    """Sums over the sweeps. They add up probabilities, which vary less than the draws do.

    Attributes:
        states: Of each state, (users, days, 6).
        blame_on_contacts: That this entry of `Contacts` infected its user, (entries,).
        blame_on_outside: That the user was infected, but by nobody in the data, (users,).
    """

    states: Floats
    blame_on_contacts: Floats
    blame_on_outside: Floats


def empty_tally(users: int, days: int, contacts: Contacts) -> Tally:
    """A tally of no sweeps."""
    return Tally(np.zeros((users, days, 6)), np.zeros(len(contacts.other)), np.zeros(users))


def mean_of(one: Tally, other: Tally, sweeps: int) -> Tally:
    """The mean per sweep of two tallies, each of which sums over `sweeps` sweeps."""
    means = []
    for sum_of_one, sum_of_other in zip(one, other, strict=True):
        mean = sum_of_one + sum_of_other
        mean /= 2 * sweeps
        means.append(mean)
    return Tally(*means)


def likely_sources(contacts: Contacts, tally: Tally) -> tuple[Ints, Floats]:
    """Each user's most likely source, and the share of the blame that it has. Both are (users,).

    The source is another user, or `OUTSIDE`. One who is met on several days adds up their blame.
    """
    users, days, _ = tally.states.shape
    entries = np.flatnonzero(tally.blame_on_contacts)
    user_day = contacts.first.searchsorted(entries, side="right") - 1
    on_contacts = pd.DataFrame(
        {
            "user": user_day // days,
            "source": contacts.other[entries].astype(np.int64),
            "blame": tally.blame_on_contacts[entries],
        }
    )
    on_outside = pd.DataFrame(
        {"user": np.arange(users), "source": OUTSIDE, "blame": tally.blame_on_outside}
    )
    suspects = pd.concat([on_outside, on_contacts])
    suspects = suspects.groupby(["user", "source"], as_index=False).sum()

    blame = suspects.groupby("user")["blame"]
    source = suspects["source"].to_numpy()[blame.idxmax().to_numpy()]
    share = (blame.max() / blame.sum()).fillna(1)  # 0 / 0 for one who was surely never infected
    return source, share.to_numpy()
