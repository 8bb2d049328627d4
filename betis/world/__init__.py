"""The truth: a town, and an outbreak in it. `simulation.py` has the infection step, (2)."""
