import os

# Progress bars hold timings, which nbval would compare.
os.environ["BETIS_PROGRESS"] = "0"
