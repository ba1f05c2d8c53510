import pytest

import weaklink as wl


@pytest.mark.parametrize(
    ("file", "budget", "after"),
    [
        ("formats/epanet/Net3.inp", 3, 4447.368),
        ("water/ky4.inp", 5, 644.125),
        ("water/Net6.inp", 3, 19993.021),
        ("power/pglib_opf_case24_ieee_rts.m", 5, 2008),
        ("power/pglib_opf_case118_ieee.m", 2, 3907.8679),
        ("power/pglib_opf_case300_ieee.m", 2, 22519.4491),
    ],
)
def test_known_optima_are_proven(data, file, budget, after):
    result = wl.solve(wl.Supply(wl.read(data / file, directed=False), budget=budget))
    assert (result.status, result.after) == ("optimal", pytest.approx(after, abs=1e-3))
