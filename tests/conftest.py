import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
os.environ["COLUMNS"] = "80"


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch, tmp_path):
    monkeypatch.setenv("IDEM_EXTRACTOR_ARCHIVE", str(tmp_path / "default.sqlite"))
    monkeypatch.delenv("IDEM_EXTRACTOR_PASSWORD", raising=False)
