import pytest

from hil.evidence import records


@pytest.fixture
def figures_page(tmp_path, monkeypatch):
    """The page of an empty folder of records, which stands in for docs/figures."""
    monkeypatch.setattr(records, "FOLDER", tmp_path / "figures")
    records.FOLDER.mkdir()
    return tmp_path / "figures.md"
