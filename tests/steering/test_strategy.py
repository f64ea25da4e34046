import pytest

from tests import books
from tests.books import tables_of


def total(sheets):
    found = tables_of(sheets, "barwert")
    return found["portfolios"].barwert.iloc[-1], found["shocks"].query("shock_bp == 200").elasticity.item()


def with_rule(**changes):
    return books.small_bank() | {"Parameters": books.given(**{"G2++": books.G2, "Sight": books.ECM | changes})}


@pytest.fixture(scope="module")
def found():
    return tables_of(books.small_bank(), "strategy")


def test_a_swap_between_positions_gives_what_a_book_with_those_volumes_gives(found):
    sheets, moved = books.small_bank(), found["exchanges"].query("to == 'Floater'").iloc[0]
    sheets["Positions"][1][3], sheets["Positions"][2][3] = 0, 1.9e6
    assert (moved.eve, moved.elasticity) == pytest.approx(total(sheets))


def test_a_sweep_gives_what_a_book_with_those_parameters_gives(found):
    assert tuple(found["sweep_h"].iloc[-1][["eve", "elasticity"]]) == pytest.approx(total(with_rule(h=0.75)))
    symmetric = (0.06 * 0.17) ** 0.5
    assert found["sweep_asymmetry"].eve[0] == pytest.approx(total(with_rule(g_plus=symmetric, g_minus=symmetric))[0])


def test_a_value_neutral_policy_keeps_the_value(found):
    level, speeds = found["neutral_p"].iloc[-1], found["neutral_asymmetry"].iloc[0]
    before = total(books.small_bank())[0]
    assert total(with_rule(p=0.013, h=level["h of Sight"])) == pytest.approx((before, level.elasticity), rel=1e-5)
    assert total(with_rule(g_minus=speeds["fast of Sight"], g_plus=speeds["slow of Sight"]))[0] == pytest.approx(before)
