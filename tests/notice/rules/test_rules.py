import pytest

import extractor
from extractor.notice.extract.examples import failed_examples
from extractor.notice.rules import loading
from extractor.notice.rules.triggers import Index, sentences_for
from scripts.scoring import labelled_notices
from tests.material import CORPUS, changed, codes, read, run, specimen, write

GRAMMAR = loading.load_grammar()
RULE = """
[[rule]]
name = "last_bell"
field = "effective_date"
pattern = "All'ultima campanella del {date}"
examples = { "all'ultima campanella del 3 marzo 2020" = "2020-03-03" }
"""


def test_every_rule_has_examples_and_reads_them():
    assert [rule.text.name for rule in GRAMMAR.rules if not rule.text.examples] == []
    assert [(rule.text.name, problem) for rule, problem in failed_examples(GRAMMAR.rules, GRAMMAR)] == []


@pytest.mark.parametrize("path", labelled_notices(CORPUS), ids=lambda path: path.name)
def test_triggers_never_hide_a_match(path, monkeypatch):
    with_triggers = extractor.parse(path)
    monkeypatch.setattr(GRAMMAR, "triggers", dict.fromkeys(GRAMMAR.triggers, ((),)))
    assert extractor.parse(path) == with_triggers


@pytest.mark.parametrize(
    ("pattern", "sentences"),
    [("lott[oi] minimo", 0b01), ("(?:lotto|prezzo) (?!minimo)", 0b11), ("lottos? minimo", 0b01), ("(?i)LOTTO", 0b11)],
)
def test_trigger(pattern, sentences):
    index = Index()
    trigger = index.add(pattern)
    assert sentences_for(trigger, index.sightings(["il lotto minimo", "il prezzo"]), 0b11) == sentences


def test_own_rule_reads_a_new_wording(tmp_path):
    text = changed(
        specimen("demerger-by-ratio-over-easter.txt"),
        "Le tabelle di",
        "Tutto accade all'ultima campanella del 31 marzo 2010. Le tabelle di",
    )
    write(tmp_path / "mine.toml", RULE)
    assert codes(read(text), "warning") == {"unread_figure"}
    record = extractor.parse(text.encode(), grammars=[tmp_path])
    assert "last_bell" in {entry.rule for entry in record.evidence["events.0.effective_date"]}


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('"effective_date"', '"efective_date"', "unknown field"),
        ("{date}", "{day}", "no slot or part"),
        ("{date}", "{isin}", "cannot fill"),
        ("del {date}", "(del {date}", "not a valid pattern"),
        ("2020-03-03", "2020-03-04", "gives 2020-03-03, not 2020-03-04"),
        ("pattern =", "patern =", "patern"),
    ],
)
def test_faulty_rule_is_named_with_its_file(old, new, problem, tmp_path):
    write(tmp_path / "mine.toml", changed(RULE, old, new))
    result = run("parse", "--grammar", tmp_path, CORPUS / "reverse-split-options.txt")
    assert result.exit_code == 2
    assert all(part in result.stderr for part in ("mine.toml", "last_bell", problem))


def test_damaged_cache_is_only_slower(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    loading.load_grammar.__wrapped__()
    (stored,) = (tmp_path / "idem-extractor").iterdir()
    stored.write_bytes(stored.read_bytes()[:5000])
    assert loading.load_grammar.__wrapped__().rules == GRAMMAR.rules
