"""Each kind of file that holds others. `containers.py` opens them inside one another."""
