"""Plumbing that knows nothing of the model: checks, arrays, files, random numbers, processes."""
