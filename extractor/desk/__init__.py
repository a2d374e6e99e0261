"""The review desk: three pages in a browser, over the same archive and positions code as the commands."""
