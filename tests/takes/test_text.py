"""Text as spreadsheets and editors save it."""

import re

import numpy as np
import pytest

TABLES = ["nexus_trajectories", "nexus_ascii", "motive_bodies", "trc", "marker_table", "steamvr_log", "unity_euler"]


def european(text):
    return text.replace(",", ";").replace(".", ",") if "\t" not in text else re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def padded(text):
    mark = "\t" if "\t" in text else ","
    width = max(line.count(mark) for line in text.splitlines())
    return "".join(line + mark * (width + 1 - line.count(mark)) + "\n" for line in text.splitlines())


def quoted(text):
    return re.sub(r"[^,\t\n]+", r'"\g<0>"', text)


ENCODINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
}
LAYOUTS = {
    "code page and title": lambda text: ("Übung für José\n\n" + text.replace("Ann", "Zoë")).encode("cp1252"),
    "decimal commas": lambda text: european(text).encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
    "padded rows": lambda text: padded(text + "\n\n").encode(),
    "quoted cells": lambda text: quoted(text).encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
}
CASES = [(name, change) for name in TABLES for change in ENCODINGS | LAYOUTS]
CASES += [(name, change) for name in ("mediapipe_nested", "json_lines") for change in ENCODINGS]


@pytest.mark.parametrize(("name", "change"), CASES)
def test_a_variant_gives_the_clean_result(name, change, example, load, assert_matches, tmp_path):
    truth = example(name)
    (tmp_path / "prise été.txt").write_bytes((ENCODINGS | LAYOUTS)[change](truth.path.read_text()))
    take = load(tmp_path / "prise été.txt")
    assert_matches(take, truth)
    assert truth.fps in (None, take.fps)


@pytest.fixture
def edited(example, tmp_path):
    def write(change, name="marker_table"):
        (tmp_path / "take.csv").write_text(change(example(name).path.read_text()))
        return tmp_path / "take.csv"

    return write


def test_thousands_separators_are_read(edited, example, load, assert_matches):
    def grouped(text):
        return re.sub(r"\b(\d)(\d{3},\d)", r"\1.\2", european(text))

    assert_matches(load(edited(grouped, "trc")), example("trc"))


def test_a_word_among_the_numbers_is_located(edited, refusal):
    assert "line 3, column 1: 'oops'" in refusal(edited(lambda text: re.sub(r"^((.*\n){2})[^,]*", r"\1oops", text)))


def test_commas_in_two_roles_are_named(edited, refusal):
    assert "both delimiter and decimal mark" in refusal(edited(lambda text: text.replace(".", ",")))


def test_a_last_row_that_was_cut_is_left_out_aloud(edited, example, load):
    take = load(edited(lambda text: text[:-300]))
    np.testing.assert_allclose(take.positions, example("marker_table").positions[:-1], atol=1e-6)
    assert "cut short in line 51" in take.warnings[0]


def test_empty_and_marked_cells_are_gaps(edited, load):
    take = load(edited(lambda text: re.sub(r"^((.*\n){2})([^,]*,){6}", r"\1,,,N/A,#N/A,nan,", text)))
    assert np.argwhere(np.isnan(take.positions[..., 0])).tolist() == [[1, 0], [1, 1]]
