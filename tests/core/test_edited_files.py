"""Limits and name maps as people edit them by hand, and the errors of writing."""

import errno
import json

import numpy as np
import pytest
from kinesolve.addon.body.angles import AXIS_NAMES
from kinesolve.addon.body.limits import load_limits
from kinesolve.addon.core.errors import KinesolveError
from kinesolve.addon.core.files import atomic
from kinesolve.addon.takes.name_map import load_name_map


def knee_flexion(path):
    limits, at = load_limits(path), (list(AXIS_NAMES).index("left_knee"), AXIS_NAMES["left_knee"].index("flexion"))
    return np.degrees([limits.lower[at], limits.upper[at]]).tolist()


def test_numbers_in_quotes_are_numbers(data):
    assert knee_flexion(data / "faults/rom_version_text.json") == pytest.approx([0, 60.5])


def test_limits_take_any_case_a_decimal_comma_comments_and_trailing_commas(tmp_path):
    (tmp_path / "a.json").write_text(
        '// mine\n{"see": "a//b,]", "joints": {"Left Knee": {"Flexion": [0, "60,5"], // stiff\n}}}'
    )
    assert knee_flexion(tmp_path / "a.json") == pytest.approx([0, 60.5])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format_version": "2", "joints": {}}', "version 2 is not known"),
        ('{"joints": {"left_knee": {"flexion": [0, "much"]}}}', r"Give \[lowest, highest\]"),
        ('{"joints":\n{;}}', r"not valid JSON at line 2, column 2\. Save"),
    ],
)
def test_a_bad_limits_file_is_refused_with_its_cause(text, cause, tmp_path):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(KinesolveError, match=cause):
        load_limits(tmp_path / "a.json")


def test_a_name_map_matches_names_as_takes_do(data, tmp_path):
    assert load_name_map(data / "faults/names_lower.json") == {"Tracker 3": "LKNE", "Prop": "RKNE"}
    names = {"a": "Left Knee", "b": "R.ASIS", "Zoë": None}
    (tmp_path / "a.json").write_text(json.dumps({"names": names}, ensure_ascii=False), encoding="cp1252")
    assert load_name_map(tmp_path / "a.json") == {"a": "left_knee", "b": "RASI", "Zoë": ""}


def test_a_full_disk_is_named_and_the_old_file_stays(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KinesolveError, match="the disk is full"), atomic(tmp_path / "a"):
        raise OSError(errno.ENOSPC, "")
    assert (tmp_path / "a").read_text() == "old"
