"""Loads the rules in `grammars/`, and reads the dates, numbers and names that their patterns refer to."""
