"""The built-in rules, and a user's own."""

import re
import tomllib

import pytest

import extractor
from extractor.notice.extract.examples import failed_examples
from extractor.notice.rules import loading
from extractor.notice.rules.patterns import Pattern
from tests.material import CORPUS, ROOT, changed, codes, read, run, specimen, write

GRAMMAR = loading.load_grammar()
FILES = sorted((ROOT / "grammars").rglob("*.toml"))
RULE = """
language = "it"

[[rule]]
name = "last_bell"
field = "effective_date"
phrases = "ultima (campanella|campana) [del giorno|del] {date}"
examples = { "all'ultima campanella del 3 marzo 2020" = "2020-03-03" }
counterexamples = ["alla prima campanella del 3 marzo 2020"]
"""
PATTERN_RULE = """
[parts]
bell = "campan(?:ella|a)"

[[rule]]
name = "last_bell"
field = "effective_date"
pattern = "All'ultima {bell}{gap}{date}"
unless = "(?<!non )prima"
examples = { "all'ultima campanella del 3 marzo 2020" = "2020-03-03" }
"""
NEW_WORDING = changed(
    specimen("reverse-split-options.txt"), "Al termine delle negoziazioni del", "All'ultima campanella del"
)


def test_every_rule_has_examples_and_reads_them():
    assert [rule.name for rule in GRAMMAR.rules if len(rule.examples) + len(rule.counterexamples) < 2] == []
    assert [(rule.name, problem) for rule, problem in failed_examples(GRAMMAR.rules, GRAMMAR)] == []


def test_built_in_rules_are_plain_phrases():
    assert [rule.name for rule in GRAMMAR.rules if isinstance(rule.wording, Pattern)] == []
    assert [path.name for path in FILES if re.search(r"\\[xu][0-9a-f]|[\0-\b\v-\x1f]", path.read_text("utf-8"))] == []


def test_order_lists_every_file():
    listed = tomllib.loads((ROOT / "grammars" / "order.toml").read_text("utf-8"))["files"]
    assert sorted(ROOT / "grammars" / name for name in [*listed, "order.toml"]) == FILES


def test_no_qualifier_or_verb_of_change_is_filler():
    telling = {word for name in ("qualifiers", "changes") for word in GRAMMAR.lists[name]}
    stems = tuple(word[:-1] for word in telling if word.endswith("*"))
    assert [word for word in GRAMMAR.lists["filler"] if word in telling or word.startswith(stems)] == []


@pytest.mark.parametrize("rule", [RULE, PATTERN_RULE], ids=["phrase", "pattern"])
def test_own_rule_reads_a_new_wording(rule, tmp_path):
    write(tmp_path / "mine.toml", rule)
    assert codes(read(NEW_WORDING)) == {"unread_clause"}
    record = extractor.parse(NEW_WORDING.encode(), grammars=[tmp_path])
    assert record.status == "ok"
    assert "last_bell" in {entry.rule for entry in record.evidence["events.0.effective_date"]}


@pytest.mark.parametrize(
    ("rule", "old", "new", "problem"),
    [
        (RULE, '"effective_date"', '"efective_date"', "did you mean effective_date"),
        (RULE, "{date}", "{day}", "{day} is no slot"),
        (RULE, "{date}", "{isin}", "cannot fill"),
        (RULE, "campana)", "campana", "'(' is not closed with ')', at character 8"),
        (RULE, "ultima (", "ultima] (", "']' closes nothing, at character 7"),
        (RULE, "[del giorno|del]", "(del giorno|)", "words are missing"),
        (RULE, "[del giorno|del]", "<il_giorn>", "did you mean il_giorno"),
        (RULE, "[del giorno|del]", "del?", "'?' means nothing in a phrase, at character 32"),
        (RULE, "2020-03-03", "2020-03-04", "gives 2020-03-03, not 2020-03-04"),
        (RULE, "alla prima", "alla ultima", "its counterexample"),
        (RULE, "phrases =", "frases =", "frases"),
        (PATTERN_RULE, "{date}", "{day}", "no slot or part"),
        (PATTERN_RULE, "{gap}", "({gap}", "not a valid pattern"),
    ],
)
def test_faulty_rule_is_named_with_its_file_and_place(rule, old, new, problem, tmp_path):
    write(tmp_path / "mine.toml", changed(rule, old, new))
    result = run("parse", "--grammar", tmp_path, CORPUS / "reverse-split-options.txt")
    assert result.exit_code == 2
    assert all(part in result.stderr for part in ("mine.toml", "last_bell", problem)), result.stderr


@pytest.mark.parametrize(
    ("phrase", "text", "matches"),
    [
        ("rintocc* del {date}", "ai rintocchi del 3 marzo 2020", True),
        ("rintocc* del {date}", "rintoccherebbe del 3 marzo 2020", False),
        ("l'ultima ora e {date}", "L’ULTIMA ORA È 3/3/2020", True),
        ("campanella ... {date}", "la campanella della seduta di martedì 3 marzo 2020", True),
        ("campanella ... {date}", "la campanella, tranne quella del 3 marzo 2020", False),
        ("campanella ... {date}", "la campanella arrugginita del 3 marzo 2020", False),
        ("campanella ... {date}", "La campanella. Il 3 marzo 2020", False),
        ("{start} campanella {date} {end}", "Campanella 3 marzo 2020.", True),
        ("{start} campanella {date}", "La campanella 3 marzo 2020.", False),
    ],
)
def test_phrase(phrase, text, matches, tmp_path):
    example = f'examples = {{ "{text}" = "2020-03-03" }}' if matches else f'counterexamples = ["{text}"]'
    write(
        tmp_path / "a.toml",
        f'[[rule]]\nname = "a"\nlanguage = "it"\nfield = "ex_date"\nphrases = "{phrase}"\n{example}',
    )
    assert run("parse", "--grammar", tmp_path, CORPUS / "reverse-split-options.txt").exit_code == 0
