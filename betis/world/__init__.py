"""The truth: a town, and an outbreak in it.

The paper is in `town` (who meets whom), `simulation` (who infects whom) and `outbreak` (all the
days together). `colds` and `recorded` go beyond it, and `neighbours` and `remembered` save time.
"""
