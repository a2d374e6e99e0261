"""The phrase language: loads the rules in `grammars/`, and matches their phrases against a text's tokens."""
