"""The archive: one SQLite file with every notice, and the history of events that they make."""
