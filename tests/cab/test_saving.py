import shutil
from pathlib import Path

import pytest

from hil.cab.drive import Drive
from hil.cab.opening import open_scenario
from hil.cab.saving import save
from hil.core.stock import FOLDER
from hil.errors import InputError
from hil.scenario.reading import load_scenario
from tests.support import run_rows


def test_saving_never_overwrites(tmp_path):
    (tmp_path / "drive-1.toml").write_text("mine")
    (tmp_path / "drive-2.toml").symlink_to(tmp_path / "nowhere")
    with Drive(open_scenario("stand"), "cpython") as drive:
        with pytest.raises(InputError, match="nothing to save"):
            save(drive, tmp_path)
        drive.step()
        assert [save(drive, tmp_path).name for _ in range(2)] == ["drive-3.toml", "drive-4.toml"]
        with pytest.raises(InputError, match="cannot write"):
            save(drive, tmp_path / "gone")
    assert (tmp_path / "drive-1.toml").read_text() == "mine"
    assert not (tmp_path / "nowhere").exists()


@pytest.mark.parametrize(
    ("name", "stock"), [("stand", "freight"), ("stand", "here/my train.toml"), ("here/s.toml", None)]
)
def test_a_drive_keeps_its_system_and_its_train_in_any_folder(tmp_path, monkeypatch, name, stock):
    monkeypatch.chdir(tmp_path)
    for folder in ("here", "there"):
        Path(folder).mkdir()
    shutil.copy(FOLDER / "freight.toml", "here/my train.toml")
    Path("here/s.toml").write_text('[train]\nstock = "my train.toml"\n')
    with Drive(open_scenario(name, stock=stock), "cpython") as drive:
        drive.apply(drive.checked({"effort_percent": 100}, 1))
        drive.step()
        path = save(drive, tmp_path / "there")
    monkeypatch.chdir("there")
    saved = load_scenario(path)
    assert (saved.system, saved.stock().length_m) == (drive.scenario.SYSTEM.name, 600)
    assert run_rows(saved)[0].passed
