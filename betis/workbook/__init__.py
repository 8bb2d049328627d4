"""Parameter sets, and running the notebooks with them. The `betis` command is their interface."""
