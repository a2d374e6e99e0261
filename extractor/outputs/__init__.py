"""Records and events for people and for other systems. Text from a notice stays text in each."""
