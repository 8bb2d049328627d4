"""betis on real infections, beside simple rules, for docs/evidence.md.

python -m benchmarks.real_outbreaks FOLDER_WITH_THE_PUBLISHED_FILES
"""
