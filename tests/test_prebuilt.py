import pytest

from formula_rate import _prebuilt
from formula_rate._prebuilt import prebuilt, stamp_of


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(_prebuilt, "FOLDER", tmp_path / "kept")
    return tmp_path / "kept"


def test_it_is_built_again_only_when_its_source_changes(folder, tmp_path):
    (source := tmp_path / "roe.toml").write_text("11.5")
    assert prebuilt("roe", stamp_of([source]), lambda: "first") == "first"
    assert prebuilt("roe", stamp_of([source]), lambda: "second") == "first"
    source.write_text("10.3")
    assert prebuilt("roe", stamp_of([source]), lambda: "third") == "third"
    assert [path.name for path in folder.iterdir()] == ["roe.prebuilt"]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-1], lambda data: data.replace(b"11.5", b"12.5")]
)
def test_a_damaged_copy_is_not_used(folder, damage):
    prebuilt("roe", b"", lambda: "ROE 11.5")
    (folder / "roe.prebuilt").write_bytes(damage((folder / "roe.prebuilt").read_bytes()))
    assert prebuilt("roe", b"", lambda: "again") == "again"


def test_a_folder_that_cannot_be_made_stops_nothing(folder):
    folder.write_text("a file is in the way")
    assert [prebuilt("roe", b"", lambda n=n: n) for n in (1, 2)] == [1, 2]
