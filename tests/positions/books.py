"""Runs `adjust` on a book, and reads what comes out."""

import csv
import io

from tests.material import CORPUS, run, write

# Reti Calvenna (RCV) merges after the close of 31 March 2023. K is 0.869565, and a lot of 500 becomes 575.
MERGER = CORPUS / "merger-euronext-clearing-tables.txt"
# Cartiere Morlengo, with no symbol, on 13 May 2016. K is 20, and a lot of 5000 becomes 250.
AVVISO = CORPUS / "reverse-split-options.txt"


def adjusted(tmp_path, text, *options, notice=AVVISO):
    return run("adjust", write(tmp_path / "positions.csv", text), "--notice", notice, *options)


def rows(result, delimiter=","):
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout), delimiter=delimiter))


def column(result, heading, delimiter=","):
    return [row[heading] for row in rows(result, delimiter)]


def stop(result):
    """The message of a run that stopped."""
    assert (result.exit_code, result.stdout) == (1, "")
    return result.stderr
