"""Files of real contacts, positions, reports and tests. docs/data.md gives the formats."""
