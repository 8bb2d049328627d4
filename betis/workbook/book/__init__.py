"""`betis book`: the notebooks, the manual and an API reference as a site that needs no network.

`sources` gathers the pages, `build` runs Sphinx on them, and `publish` puts the result in place.
The folder template holds Sphinx's settings and the parts that never change.
"""

from betis.workbook.book.build import make_book

__all__ = ["make_book"]
