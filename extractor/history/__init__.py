"""Several notices of one event become one event, whatever order they came in."""
