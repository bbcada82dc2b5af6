import pytest

from support import validation_cases as cases


@pytest.mark.parametrize("case", cases.ASHRAE_CASES)
def test_heating_is_inside_the_accepted_range_of_ashrae_140(tmp_path, case):
    low, high = cases.ashrae_reference(case)["annual_heating_MWh"]["acceptance_addendum_b"]
    assert low <= cases.ashrae(tmp_path, case)["space_heating"] / 1000 <= high


def test_the_swedish_buildings_are_near_tabula_in_its_climate(tmp_path):
    rows = cases.tabula_rows()
    shift = cases.tabula_shift(rows[0])
    assert [cases.tabula(tmp_path, row, shift) for row in rows] == pytest.approx(
        [row["q_h_nd"] for row in rows], rel=0.15
    )


def test_every_case_in_gothenburg_is_near_energyplus(tmp_path):
    found = cases.energyplus(tmp_path)
    misses = {name: cases.energyplus_misses(found, case) for name, case in found.items() if "gothenburg" in name}
    assert len(misses) == 16
    assert not any(misses.values()), misses
