"""The parsing under the readers, in the order in which it happens.

    sources, workbooks    a file or DataFrame becomes columns of text
    start, places         which row is the header, and which column is which of the `headers`
    layout                puts those together as a `table`
    cells, ids            its columns become numbers, labels and ids
    dates, stamps, times  and days and instants, which `spans` checks and `periods` extends

All along, the `journal` collects what the user is to be told.
"""
