"""Beyond the paper: who was infected when, given all the data, also that of later days.

It samples whole histories, one user at a time (Gibbs sampling; Touloupou, Finkenstädt and Spencer,
2020). `chain` holds one such sampler, `sweep` its compiled loop, and `result` averages two.
"""

from betis.filters.hindsight.result import SWEEPS, Hindsight, MixingWarning, hindsight

__all__ = ["SWEEPS", "Hindsight", "MixingWarning", "hindsight"]
