"""What `betis estimate` tells its user about the result."""

import numpy as np

import betis
from betis.filters.hindsight.result import DISAGREEMENT
from betis.model import I_A, S_FA, E, I, Report

CONTRADICTION = 2  # times as many or as few cases as predicted; BETIS's own bias stays below it
RECENT_POSITIVE = 14  # days for which a user who tested positive is not proposed again


def print_fit(best: betis.Fit, method: str) -> None:
    print(f"fitted {', '.join(best.intervals)} with method {method}")
    for name, (low, high) in best.intervals.items():
        print(f"  {name} = {getattr(best.model, name):.3g}, 95% interval {low:.3g} to {high:.3g}")
    for doubt in best.doubts:
        print(f"warning: {doubt}")


def print_setting(study: betis.Study, model: betis.Model, method: str, p_outside: float) -> None:
    print(f"method {method}, with {model}")
    print(f"infection from outside: {p_outside:g} a day; other illness starts at its usual share")
    if model.colds == "anyone":
        print("anyone can catch a cold; --colds susceptible brings back the paper's assumption")
    else:
        print(
            "only the susceptible catch colds, as in the paper and as method exact needs, so one "
            "cold makes a recovered user susceptible again; --colds anyone mends that"
        )
    if len(study.seen.tests):
        print(f"tests have sensitivity {model.sensitivity:g} and specificity {model.specificity:g}")


def check_beta(posterior: betis.Posterior, model: betis.Model) -> None:
    """Set the new cases that the filter expected each day against those that it then found."""
    exposed, ill = (posterior.probabilities[:, :, state].sum(axis=1) for state in (E, I))
    predicted = model.gamma * (1 - model.alpha) * exposed[:-1].sum()
    found = max(ill[1:].sum() - (1 - model.delta) * ill[:-1].sum(), 0)
    beyond_chance = abs(found - predicted) > 3 * max(found, predicted) ** 0.5
    if beyond_chance and not 1 / CONTRADICTION < found / max(predicted, 1e-9) < CONTRADICTION:
        print(
            f"warning: the reports contradict beta = {model.beta:g}: it predicted {predicted:,.0f} "
            f"new symptomatic cases, and they bear out {found:,.0f}; give --fit beta"
        )


def print_doubts(study: betis.Study, posterior: betis.Posterior, colds: str) -> None:
    if isinstance(posterior, betis.Hindsight) and posterior.disagreement > DISAGREEMENT:
        print(f"warning: the two chains disagree by {posterior.disagreement:.0%}; raise --sweeps")
    if not posterior.left_out:
        return
    note = f"warning: left out {posterior.left_out:,} reports or tests as impossible in the model"
    ill = np.isin(study.seen.reports, [Report.OTHER_ILLNESS, Report.COVID])
    probabilities = posterior.probabilities
    ruled_out = np.argwhere(ill & (probabilities[:, :, S_FA] + probabilities[:, :, I] == 0))
    if len(ruled_out) and colds == "susceptible":
        day, user = ruled_out[0]
        note += (
            f", such as the symptoms of {study.ids[user]!r} on day {study.days[day]}. After "
            "COVID-19, one healthy day means recovery for good; if users report their healthy "
            "days too, and skip some while ill, give --no-report unknown"
        )
    print(note)


def print_latest(study: betis.Study, posterior: betis.Posterior, budget: int) -> None:
    population, last = len(study.ids) / study.adoption, study.seen.days - 1
    today = posterior.probabilities[last]
    exposed, symptomatic, asymptomatic = population * today[:, [E, I, I_A]].mean(axis=0)
    print(
        f"\nOn day {study.days[last]}, among {population:,.0f} people, an estimated "
        f"{symptomatic:,.1f} are symptomatic, {asymptomatic:,.1f} asymptomatic and "
        f"{exposed:,.1f} exposed."
    )
    day, user, result = study.seen.tests.T
    known = np.isin(np.arange(len(study.ids)), user[(result == 1) & (day > last - RECENT_POSITIVE)])
    risk = today[:, I] + today[:, I_A]
    print("Whom to test next" + (", leaving out recent positives:" if known.any() else ":"))
    for user in betis.choose(risk, budget, ~known):
        said = betis.Report(study.seen.reports[last, user]).name.lower()
        print(f"  {study.ids[user]:<12} risk {risk[user]:.3f}   report: {said}")
