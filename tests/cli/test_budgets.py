import math

import pytest

from weaklink import InputError
from weaklink.cli.budgets import parse_budgets


@pytest.mark.parametrize(
    ("text", "budgets"),
    [
        ("2.5", 2.5),
        ("inf", math.inf),
        ("3..3", [3]),
        ("1, 2,5", [1, 2, 5]),
        ("50,100", [50, 100]),
        ("0.5..2.5", [0.5, 1.5, 2.5]),
        ("0..10:4", [0, 4, 8, 10]),
        ("1e3..2e3:5e2,inf", [1000, 1500, 2000, math.inf]),
    ],
)
def test_forms(text, budgets):
    assert parse_budgets(text) == budgets


@pytest.mark.parametrize(
    "text", ["", "x", "1..", "..3", "1...3", "1-5", "5..1", "1..5:0", "1..inf", "1,,2", "1,000", "0..1e9"]
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(InputError, match="--budget"):
        parse_budgets(text)
