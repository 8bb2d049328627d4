"""Beyond the paper: testing and isolation. `rules` says whom to test, and `loop` runs the days."""

from betis.policies.rules import (
    LONGEST_SPELL,
    NAMED,
    TRACED_DAYS,
    Policy,
    at_random,
    contact_tracing,
    has_symptoms,
    highest_risk,
    nobody,
    symptom_tally,
    symptoms_first,
)
from betis.policies.today import Today

__all__ = [
    "LONGEST_SPELL", "NAMED", "TRACED_DAYS", "Policy", "Today", "at_random", "contact_tracing",
    "has_symptoms", "highest_risk", "nobody", "symptom_tally", "symptoms_first",
]  # fmt: skip
