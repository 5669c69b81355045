import shutil

import pytest
from kinesolve.addon.batch.options import BatchOptions, load_settings, save_settings
from kinesolve.addon.batch.sources import find_takes
from kinesolve.addon.core.errors import KinesolveError


@pytest.mark.parametrize(
    ("pattern", "include", "expected"),
    [
        ("", (), "a.c3d"),
        ("*", (), "a.c3d"),
        ("", ("video",), "a.c3d b.MOV c.mp4"),
        ("*.mp4", (), "c.mp4"),
        ("b.MOV", (), "b.MOV"),
    ],
)
def test_a_scan_takes_videos_only_if_it_is_asked(tmp_path, pattern, include, expected):
    for name in ("a.c3d", "b.MOV", "c.mp4"):
        (tmp_path / name).touch()
    assert [path.name for path in find_takes([str(tmp_path / pattern)], include=include)] == expected.split()


def test_a_folder_of_videos_names_the_flag(tmp_path):
    (tmp_path / "a.mp4").touch()
    with pytest.raises(KinesolveError, match="--include video"):
        find_takes([str(tmp_path)])


def test_settings_keep_what_is_included(tmp_path):
    save_settings(BatchOptions(include=("video",)), tmp_path / "a.json")
    assert load_settings(tmp_path / "a.json").include == ("video",)


def test_a_batch_solves_videos_and_a_damaged_one_fails_alone(filmed_walk, tmp_path, solve, summary):
    (tmp_path / "takes").mkdir()
    shutil.copy(filmed_walk.video, tmp_path / "takes")
    (tmp_path / "takes/broken.mp4").write_bytes(filmed_walk.video.read_bytes()[:2000])
    assert solve(tmp_path / "takes", "--include", "sound") == 2
    assert solve(tmp_path / "takes", "--include", "video") == 1
    assert summary()["walk"]["frames"] == "12" and "damaged" in str(summary()["broken"])
