"""The values that every other folder shares: the record, the document, numbers, dates and names."""
