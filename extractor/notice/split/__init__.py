"""A Document as sentences, shared out between the cover and the Italian and English halves."""
