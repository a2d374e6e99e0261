"""What a release promised still holds. The files beside this one may gain entries, and never lose any."""

import inspect
import json
import shutil
from pathlib import Path

import click
import pytest

import extractor
from extractor.cli import main
from extractor.model.paths import flatten
from extractor.model.record import json_schema
from tests.material import finding_codes, run

HERE = Path(__file__).parent


def interface():
    """Each name that a program may rely on, on a line of its own."""
    for name in extractor.__all__:
        public = getattr(extractor, name)
        yield f"python {name}"
        if inspect.isfunction(public) or name == "Archive":
            yield from parameters(name, public)
        if inspect.isclass(public) and not issubclass(public, Exception):
            for member, value in inspect.getmembers(public):
                if not member.startswith("_"):
                    yield f"python {name}.{member}"
                    yield from parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()
    for name in main.list_commands(None):
        for option in main.get_command(None, name).params:
            choices = option.type.choices if isinstance(option.type, click.Choice) else ()
            yield from (f"command {name} {flag}" for flag in option.opts if isinstance(option, click.Option))
            yield from (f"command {name} {option.opts[0]} {choice}" for choice in choices)
        yield f"command {name}"
    yield from (f"finding {code}" for code in finding_codes())


def parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}:"
        if parameter.name != "self":
            yield f"python {name}({place}{parameter.name}{'' if parameter.default is parameter.empty else '?'})"


def holds(released, present):
    """Whether `present` has all that `released` has. A description is no promise."""
    if isinstance(released, dict):
        return all(key == "description" or (key in present and holds(released[key], present[key])) for key in released)
    if isinstance(released, list):
        return all(any(type(old) is type(new) and holds(old, new) for new in present) for old in released)
    return released == present


def test_every_name_is_released_and_every_released_name_is_there():
    assert sorted(interface()) == (HERE / "interface.txt").read_text(encoding="utf-8").splitlines()


def test_schema_has_only_grown():
    assert holds(json.loads((HERE / "record-1.schema.json").read_text(encoding="utf-8")), json_schema())


@pytest.fixture(params=sorted(HERE.glob("archive-*.sqlite")), ids=lambda path: path.stem)
def archive(request, tmp_path):
    """Each holds the rights issue's four notices, and the reverse split with a slip in English that was accepted."""
    with extractor.Archive(shutil.copy(request.param, tmp_path), create=False) as opened:
        yield opened


def test_released_archive_opens_whole(archive):
    split, rights = (dict(flatten(event.to_dict())) for event in archive.events())
    assert (split["id"], split["status"], split["lot.after"]) == ("20160513-CARTIEREMO-SPLR-91F2", "ok", 250)
    assert split["decisions.0.by"] == "back office"
    assert (rights["k.value"], rights["lots.0.after"], rights["lots.1.after"]) == ("0.882193", 567, 1134)
    records = list(archive.records())
    assert len(records) == 5
    assert all(extractor.parse(archive.content(r.source.sha256)).source.sha256 == r.source.sha256 for r in records)
    assert [file.code for file in archive.unreadable()] == ["empty_file"]


def test_released_archive_keeps_its_ids_and_decisions_through_a_reparse(archive):
    before = [(event.id, event.status, event.decisions) for event in archive.events()]
    archive.reparse(jobs=1)
    assert [(event.id, event.status, event.decisions) for event in archive.events()] == before
    assert run("export", "--archive", archive.path, "--format", "csv").stdout.count("\n") == 3
