"""Facts from the cover and both halves become one notice and its events. Italian prevails."""
