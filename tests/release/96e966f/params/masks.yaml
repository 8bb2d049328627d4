# Everyone wears a mask, which halves the chance that a contact passes the infection on.
beta: 0.25
