"""Files built byte by byte from the formats' descriptions, with none of the package's code."""
