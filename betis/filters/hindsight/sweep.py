"""One sweep: draw each user's whole history anew, given everyone else's.

Given the others, a user is a hidden Markov model. Their chance of escape follows from who was
infectious around them. And their own being infectious has a likelihood: how well it explains what
happened to their susceptible contacts on the next day. Notebook 14 does this by hand.

Throughout, `histories`, (users, days), holds one of the paper's six states, and `p_outside`,
(days,), is the probability of an infection by anyone but a user. A user's own model has n states.
"""

import numpy as np

from betis.filters.hindsight.evidence import Contacts, UserModel
from betis.filters.hindsight.tally import Tally
from betis.model import I_A, S_FA, E, I, S
from betis.support.arrays import Floats, Ints
from betis.support.compiled import inline, kernel

# Products over many contacts or days stay within these, so that none becomes zero or infinite.
SMALLEST_FACTOR = 1e-60
LARGEST_FACTOR = 1e60
SMALLEST_LIKELIHOOD = 1e-200


@kernel
def sweep(
    users: UserModel,
    contacts: Contacts,
    p_outside: Floats,
    luck: Floats,
    histories: Ints,
    tally: Tally,
) -> tuple[Floats, Floats]:
    """Redraw each row of `histories` in place, and add each user's probabilities to the `tally`.

    `luck`, (users, days), holds uniform random numbers. Returns, per day, the expected number of
    infections from outside the data and the expected number of susceptible users.
    """
    days = histories.shape[1]
    infected_from_outside = np.zeros(days)
    susceptible = np.zeros(days)
    for user in range(len(histories)):
        escape, likelihood_ratio = evidence_of_contacts(user, histories, contacts, p_outside)
        from_today, after_today = backward_pass(user, users, escape, likelihood_ratio)
        draw_history(user, users, escape, from_today, after_today, luck[user], histories[user])
        belief = smoothed_belief(user, users, escape, from_today, after_today)
        for day in range(days):
            for state in range(6):
                tally.states[user, day, state] += belief[day, state]

        unexplained = blame_contacts(user, histories, contacts, p_outside, escape, belief, tally)
        tally.blame_on_outside[user] += belief[0, E:].sum()  # infected before the data begin
        for day in range(days - 1):
            tally.blame_on_outside[user] += unexplained[day]
            infected_from_outside[day] += unexplained[day]
            susceptible[day] += belief[day, S] + belief[day, S_FA]
    return infected_from_outside, susceptible


@kernel
def evidence_of_contacts(
    user: int, histories: Ints, contacts: Contacts, p_outside: Floats
) -> tuple[Floats, Floats]:
    """What the others' `histories` say about `user`, as two arrays of shape (days,).

    The first is the user's chance to escape infection on each day. The second is a likelihood
    ratio: how many times as likely their contacts' next states are if the user is infectious on
    that day than if not.
    """
    first, others, p_no_transmission = contacts
    days = histories.shape[1]
    escape = 1 - p_outside
    ratio = np.ones(days)
    for day in range(days - 1):
        for entry in range(first[user * days + day], first[user * days + day + 1]):
            other = others[entry]
            if I <= histories[other, day] <= I_A:  # they could infect the user
                escape[day] = max(escape[day] * p_no_transmission[entry], SMALLEST_FACTOR)
            elif histories[other, day + 1] < E:  # they stayed susceptible
                ratio[day] = max(ratio[day] * p_no_transmission[entry], SMALLEST_FACTOR)
            elif histories[other, day] < E:  # they were infected, but perhaps by someone else
                escape_rest = escape_all_but(user, other, day, histories, contacts, p_outside)
                p_with_user = 1 - escape_rest * p_no_transmission[entry]
                ratio[day] = min(ratio[day] * p_with_user / (1 - escape_rest), LARGEST_FACTOR)
    return escape, ratio


@inline
def escape_all_but(
    ignored: int, user: int, day: int, histories: Ints, contacts: Contacts, p_outside: Floats
) -> float:
    """The chance that on `day` nobody infects `user`, leaving aside the user `ignored`."""
    first, others, p_no_transmission = contacts
    days = histories.shape[1]
    escape: float = 1 - p_outside[day]
    for entry in range(first[user * days + day], first[user * days + day + 1]):
        other = others[entry]
        if other != ignored and I <= histories[other, day] <= I_A:
            escape *= p_no_transmission[entry]
    return escape


@inline
def transition(
    if_not_infected: Floats, if_infected: Floats, escape: float, today: int, tomorrow: int
) -> float:
    """Pr[state `tomorrow` | state `today`], from the two tables and the chance to `escape`."""
    probability: float = if_not_infected[today, tomorrow]
    if today < E:
        probability = probability * escape + if_infected[today, tomorrow] * (1 - escape)
    return probability


@kernel
def backward_pass(
    user: int, users: UserModel, escape: Floats, likelihood_ratio: Floats
) -> tuple[Floats, Floats]:
    """How well each state of `user` on each day explains what follows, as two arrays (days, n).

    They are Pr[the evidence from that day on | state] and Pr[the evidence after that day | state],
    each up to a factor per day. `escape` and `likelihood_ratio` are from `evidence_of_contacts`.
    """
    if_not_infected = users.transitions_if_not_infected
    if_infected = users.transitions_if_infected
    days = len(escape)
    states = len(users.paper_state)
    from_today = np.empty((days, states))
    after_today = np.ones((days, states))
    for day in range(days - 1, -1, -1):
        total = 0.0
        for state in range(states):
            likelihood = users.likelihood[users.likelihood_row[user, day], state]
            likelihood *= likelihood_ratio[day] if users.infectious[state] else 1.0
            from_today[day, state] = max(after_today[day, state] * likelihood, SMALLEST_LIKELIHOOD)
            total += from_today[day, state]
        if not 1e-20 < total < 1e20:  # scaling on every day would be slow
            for state in range(states):
                from_today[day, state] /= total
        if day == 0:
            break
        for yesterday in range(states):
            total = 0.0
            for state in range(states):
                step = transition(if_not_infected, if_infected, escape[day - 1], yesterday, state)
                total += step * from_today[day, state]
            after_today[day - 1, yesterday] = total
    return from_today, after_today


@kernel
def draw_history(
    user: int,
    users: UserModel,
    escape: Floats,
    from_today: Floats,
    after_today: Floats,
    luck: Floats,
    history: Ints,
) -> None:
    """Overwrite `history`, (days,), with a draw for `user`, one day after the other.

    A state's weight is the chance of reaching it from the state just drawn, times how well it
    explains what follows: `from_today` of `backward_pass`. A day's weights sum to `after_today`
    of the day before. `luck`, (days,), holds uniform random numbers.
    """
    if_not_infected = users.transitions_if_not_infected
    if_infected = users.transitions_if_infected
    cumulative = (users.prior[user] * from_today[0]).cumsum()
    state = int(np.argmax(cumulative > luck[0] * cumulative[-1]))
    history[0] = users.paper_state[state]
    for day in range(1, len(history)):
        yesterday = state
        remaining = luck[day] * after_today[day - 1, yesterday]
        for candidate in range(len(users.paper_state)):
            step = transition(if_not_infected, if_infected, escape[day - 1], yesterday, candidate)
            weight = step * from_today[day, candidate]
            if weight > 0:  # so that rounding can never pick an impossible state
                state = candidate
                remaining -= weight
            if remaining < 0:
                break
        history[day] = users.paper_state[state]


@kernel
def smoothed_belief(
    user: int, users: UserModel, escape: Floats, from_today: Floats, after_today: Floats
) -> Floats:
    """Pr[state of `user` on each day | all evidence, the others' histories], shape (days, 6).

    It is the forward pass that goes with the two results of `backward_pass`.
    """
    if_not_infected = users.transitions_if_not_infected
    if_infected = users.transitions_if_infected
    days = len(escape)
    states = len(users.paper_state)
    belief = np.zeros((days, 6))
    today = users.prior[user] * from_today[0]
    today /= today.sum()
    given_the_past = np.empty(states)  # today's belief, with the later evidence divided out
    for day in range(days):
        for state in range(states):
            belief[day, users.paper_state[state]] += today[state]
            given_the_past[state] = today[state] * (1 / after_today[day, state])
        if day == days - 1:
            break
        for tomorrow in range(states):
            predicted = 0.0
            for state in range(states):
                step = transition(if_not_infected, if_infected, escape[day], state, tomorrow)
                predicted += given_the_past[state] * step
            today[tomorrow] = predicted * from_today[day + 1, tomorrow]
    return belief


@kernel
def blame_contacts(
    user: int,
    histories: Ints,
    contacts: Contacts,
    p_outside: Floats,
    escape: Floats,
    belief: Floats,
    tally: Tally,
) -> Floats:
    """Share each day's chance that `user` was infected among the possible sources.

    That chance is the fall of Pr[susceptible] in `belief`, (days, 6). Each infectious contact
    gets a share in proportion to its hazard, -log(p_no_transmission), which is added to the
    `tally` in place. Returns the rest, which falls on the outside, shape (days,).
    """
    first, others, p_no_transmission = contacts
    days = len(escape)
    unexplained = np.zeros(days)
    for day in range(days - 1):
        susceptible = belief[day, S] + belief[day, S_FA]
        p_infected = max(susceptible - belief[day + 1, S] - belief[day + 1, S_FA], 0.0)
        rest = p_infected
        met_someone_infectious = escape[day] < 1 - p_outside[day]
        if met_someone_infectious:
            for entry in range(first[user * days + day], first[user * days + day + 1]):
                if I <= histories[others[entry], day] <= I_A:
                    blame = p_infected * np.log(p_no_transmission[entry]) / np.log(escape[day])
                    tally.blame_on_contacts[entry] += blame
                    rest -= blame
        unexplained[day] = max(rest, 0.0)
    return unexplained
