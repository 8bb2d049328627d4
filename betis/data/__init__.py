"""Real data: a reader per kind of file, and `study` to join them. See docs/data.md."""
