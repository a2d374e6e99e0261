"""Positions files, CSV or xlsx: read in their own dialect, adjusted row by row, and written back in it."""
