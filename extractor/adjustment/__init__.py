"""The adjustment core: an event and a series in, the adjusted series out. It knows nothing of files or notices."""
