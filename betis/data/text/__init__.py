"""The parsing under the readers: `layout` finds a `table`, whose `cells` and `times` are read."""
