"""What `betis estimate` tells its user about the result."""

import warnings
from dataclasses import replace

import numpy as np

import betis
from betis.model import I_A, S_FA, E, I, Report

RECENT_POSITIVE = 14  # days for which a user who tested positive is not proposed again


def fitted(
    study: betis.Study, model: betis.Model, names: list[str], method: str, p_outside: float
) -> betis.Model:
    """Fit the parameters, and say so if the data hardly decide one."""
    best = study.fit(model, names, method, p_outside=p_outside)
    print(f"fitted {', '.join(names)} with method {method}")
    prior = model.prior(other_illness=True)
    for name in names:
        halved = replace(best.model, **{name: getattr(best.model, name) / 2})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", betis.ImpossibleReportWarning)
            other = betis.estimate(study.seen, halved, method, prior, p_outside=p_outside)
        if best.log_likelihood - other.log_likelihood < 2:  # about a 95% likelihood interval
            print(f"warning: half that {name} fits about as well; there are too few cases to tell")
    return best.model


def impossible_note(study: betis.Study, posterior: betis.Posterior) -> str:
    note = f"warning: left out {posterior.left_out:,} reports or tests as impossible in the model"
    ill = np.isin(study.seen.reports, [Report.OTHER_ILLNESS, Report.COVID])
    probabilities = posterior.probabilities
    ruled_out = np.argwhere(ill & (probabilities[:, :, S_FA] + probabilities[:, :, I] == 0))
    if len(ruled_out) == 0:
        return note
    day, user = ruled_out[0]
    return (
        f"{note}, such as the symptoms of {study.ids[user]!r} on day {study.days[day]}. After "
        "COVID-19, one healthy day means recovery for good; if users skip reports while ill, "
        "give --no-report unknown"
    )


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
