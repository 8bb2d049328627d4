# Beyond the paper: its six figures, drawn with the pair filter in place of BETIS.
method: pair
