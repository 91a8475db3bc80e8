"""The wording of a comparison's answer, on candidates whose break-even prices are plain to see."""

import pytest

from oxysep.studies.comparing import advice


def candidate(name, cost, prices=None, **spread):
    width = sum(x**2 for x in spread.values()) ** 0.5
    return {
        "technology": name,
        "label": name,
        "rank": 1,
        "maturity": "commercial",
        "figures": dict.fromkeys(("cost", "energy"), cost),
        "ranges": {key: [cost - width, cost + width] for key in ("cost", "energy")},
        "spreads": dict.fromkeys(("cost", "energy"), spread),
        "prices": prices or {},
    }


def price(kind, value, slope, given=False):
    return {kind: {"value": value, "slope": slope, "given": given}}


def first_sentence(*candidates, by="cost"):
    return advice.answer(list(candidates), by).split(". ")[0]


def test_an_assumption_that_both_share_does_not_blur_their_order():
    shared = [candidate("a", 100, x=30), candidate("b", 110, x=25)]
    (line,) = advice.certainty(shared, "cost")
    assert line.startswith(
        "The ranges tell a and b apart: they differ by 10 USD/t, give or take 5."
    )
    assert first_sentence(*shared).startswith("Choose a, at 100 USD/t (70 to 130); next is b")
    (line,) = advice.certainty([candidate("a", 100, x=30), candidate("b", 110, y=40)], "cost")
    assert "cannot tell" in line
    assert "give or take 50. The largest part of that uncertainty, 40, comes from y." in line


def test_a_close_call_gives_the_break_even_price_and_no_choice():
    tank = candidate("liquid tank", 380, price("oxygen", 334, 1.2), p=200)
    assert first_sentence(candidate("plant", 200, x=40), tank) == (
        "It is too close to call between plant and liquid tank: the break-even price of liquid "
        "oxygen is 184 USD/t (this comparison assumes 334), with liquid tank cheaper below that "
        "price and plant above it"
    )


def test_a_close_rival_is_found_beyond_second_place():
    rivals = candidate("b", 150, x=1), candidate("c", 160, y=100)
    assert "too close to call between a and c" in first_sentence(candidate("a", 100), *rivals)


def test_two_plants_break_even_at_an_installed_price_or_else_at_that_of_electricity():
    dear = candidate("b", 110, price("electricity", 0.1, 300), y=40)
    cheap = price("electricity", 0.1, 500)
    assert (
        "electricity is 0.15 USD/kWh (this comparison assumes 0.1), with a cheaper below"
        in first_sentence(candidate("a", 100, cheap), dear)
    )
    assert "installed a equipment is 60,000 USD" in first_sentence(
        candidate("a", 100, cheap | price("capital", 5e4, 1e-3)), dear
    )


def test_a_close_call_by_energy_gives_no_price():
    pair = candidate("a", 100, price("capital", 5e4, 1e-3), x=30), candidate("b", 110)
    assert first_sentence(*pair, by="energy") == "It is too close to call between a and b"


def test_a_default_price_of_bought_oxygen_never_decides_the_choice():
    tank, plant = candidate("liquid tank", 700, price("oxygen", 334, 1)), candidate("plant", 1500)
    assert first_sentence(candidate("cylinders", 600, price("oxygen", 448, 1)), tank, plant) == (
        "The choice depends on your local price: the break-even price of cylinder oxygen is 1,350 "
        "USD/t (this comparison assumes 448), with cylinders cheaper below that price and plant "
        "above it"
    )
    own = candidate("cylinders", 600, price("oxygen", 448, 1, given=True))
    assert first_sentence(own, plant).startswith("Choose cylinders, at 600 USD/t")
    assert "liquid oxygen is 234 USD/t" in advice.answer([own, tank, plant], "cost")


def test_a_rival_that_failed_to_solve_is_not_ruled_out():
    failed = {"technology": "b", "rank": None, "maturity": "commercial", "status": "failed"}
    answer = advice.answer([candidate("a", 100), failed], "cost")
    assert answer.startswith("Of the technologies that gave a design, choose a")
    assert answer.endswith("No design was found for b, which may be better.")


@pytest.mark.parametrize(("energy", "is_flagged"), [(400, True), (700, False)])
def test_an_optimum_far_beyond_the_record_is_flagged(energy, is_flagged):
    entry = {"label": "a", "sold": advice.sold_like("pressure swing", 0.01)}
    flag = advice.beyond_record(entry | {"per_added_oxygen": {"rated_energy": energy}})
    assert ("780 to 1,035" in flag) == is_flagged
