"""Imports point one way: a folder uses only those before it, and no two modules use each other."""

import ast
from graphlib import TopologicalSorter

from tests.material import ROOT

LAYERS = (
    "version", "model", "readers", "notice", "pipeline", "history", "adjustment", "archive", "outputs", "positions",
    "desk", "cli", "__main__", "__init__",
)  # fmt: skip
STAGES = ("formula", "rules", "split", "extract", "reconcile", "checks", "triage", "stages")
SOURCES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / "extractor").rglob("*.py")}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("extractor"):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                candidates = (inner, f"{inner}.__init__", node.module, f"{node.module}.__init__")
                yield next(name for name in candidates if name in SOURCES)


IMPORTS = {module: set(imported_by(path)) for module, path in SOURCES.items()}


def rank(module):
    _, layer, *inside = module.split(".")
    stage = STAGES.index(inside[0]) if layer == "notice" and inside != ["__init__"] else 0
    return LAYERS.index(layer), stage


def test_a_folder_imports_only_from_those_before_it():
    assert [(user, used) for user, all_used in IMPORTS.items() for used in all_used if rank(used) > rank(user)] == []


def test_no_modules_import_each_other():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(SOURCES)


def test_books_and_views_do_not_reach_into_the_rules():
    users = [module for module in IMPORTS if module.startswith(("extractor.positions", "extractor.outputs"))]
    assert [user for user in users if any(used.startswith("extractor.notice.rules") for used in IMPORTS[user])] == []
