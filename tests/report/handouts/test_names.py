import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trptw_cp.report.handouts.names import file_stems


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("Van 1", "Van-1"),
        ("Zoë O'Neil", "Zoë-O-Neil"),
        ("राहुल", "राहुल"),
        ("../../up", "up"),
        ("C:\\x:y", "C-x-y"),
        ("-rf .", "rf"),
        ("nul.txt", "nul-txt"),
        ("é" * 300, "é" * 40),
    ],
)
def test_a_name_keeps_its_letters_and_digits(name, stem):
    assert file_stems([name]) == {name: stem}


@pytest.mark.parametrize("name", ["CON", "nul", "Aux.", "prn ", "com1", "LPT²", "..", "?"])
def test_names_that_windows_reserves_and_empty_ones_are_marked(name):
    assert re.fullmatch(r"\w+~[0-9a-f]{12}", file_stems([name])[name])


@pytest.mark.parametrize("pair", [("Ann", "ANN"), ("a/b", "a b"), ("é", "e\u0301"), ("ı", "I"), ("x" * 90, "x" * 91)])
def test_names_that_clash_are_told_apart_whatever_their_order(pair):
    stems = file_stems([*pair, "Bob"])
    assert stems == file_stems(["Bob", *pair[::-1]]) and stems["Bob"] == "Bob"
    assert len({stems[name].partition("~")[2] for name in pair}) == 2


@given(st.sets(st.text(list("aA1é./\\:*? ~-\0\n\u202e／"), min_size=1), max_size=8))
def test_any_crew_gets_safe_and_distinct_names(ids):
    stems = file_stems(ids).values()
    assert len({stem.casefold() for stem in stems}) == len(ids)
    assert all(re.fullmatch(r'[^-<>:"/\\|?*.\s\0-\x1f][^<>:"/\\|?*.\s\0-\x1f]*', stem) for stem in stems)
