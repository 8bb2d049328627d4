"""The `betis` command."""

from betis.cli.commands import main

__all__ = ["main"]
