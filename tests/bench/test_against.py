"""Comparing with another commit, on programs whose times the tests choose."""

import re

import pytest
from manual.page import ReportError
from report import against
from report.against import FEWEST_PAIRS, MOST_PAIRS, USUAL_PAIRS, measure, summary


class Scripted:
    """Each case takes its listed times, one in each turn, and then the last for ever.
    None stands for a failure."""

    def __init__(self, path, turns, **times):
        self.saved, self.turns = path, turns
        self.times = {f"{name}/kernel": listed for name, listed in times.items()}

    def run_names(self, _flags):
        return list(self.times)

    def run_round(self, flags):
        self.turns.append(self.saved.name)
        repetitions = []
        for name, times in self.times.items():
            if re.search(flags[-1].removeprefix("--benchmark_filter="), name):
                time = times.pop(0) if len(times) > 1 else times[0]
                one = {"name": name, "run_name": name, "run_type": "iteration", "items": 1}
                failure = {"error_occurred": time is None, "error_message": "refused"}
                repetitions.append(one | failure | {"real_time": time, "time_unit": "ns"})
        return repetitions


def verdicts(measured):
    return [change.verdict for change in measured.values()]


@pytest.fixture
def turns():
    return []


@pytest.fixture
def compare(tmp_path, turns):
    return lambda then, now: measure(
        Scripted(tmp_path / "then", turns, **then), Scripted(tmp_path / "now", turns, **now), []
    )


def test_only_cases_over_three_percent_slower_are_listed(compare):
    measured = compare(dict(a=[100], b=[100], c=[100]), dict(a=[102.9], b=[103.1], c=[50]))
    assert verdicts(measured) == ["", "slower", ""]
    every_case, listed = summary("cc", measured).split("1 of 3 cases are over 3% slower")
    assert "0.500" in every_case
    assert "1.031" in listed and "1.029" not in listed


def test_the_programs_alternate_in_going_first(compare, turns):
    compare(dict(a=[1]), dict(a=[1]))
    assert turns == (["then", "now", "now", "then"] * USUAL_PAIRS)[: 2 * USUAL_PAIRS]


def test_a_case_that_noise_made_slow_gets_turns_until_it_is_cleared(compare):
    assert verdicts(compare(dict(a=[100]), dict(a=[150] * USUAL_PAIRS + [100]))) == [""]


def test_a_loss_that_noise_hides_at_first_is_found(compare):
    noisy = [110 + 5 * turn for turn in range(USUAL_PAIRS)]
    assert verdicts(compare(dict(a=[*noisy, 100]), dict(a=[108]))) == ["slower"]


def test_one_calm_moment_neither_convicts_nor_clears(compare, turns):
    measured = compare(dict(a=[100, 150], b=[150]), dict(a=[150], b=[100, 200]))
    assert verdicts(measured) == ["unclear", "unclear"]
    assert len(turns) == 4 * MOST_PAIRS


def test_once_the_time_is_up_a_case_gets_the_fewest_turns(compare, turns, monkeypatch):
    monkeypatch.setattr(against, "SECONDS", 0)
    assert verdicts(compare(dict(a=[1]), dict(a=[2]))) == ["slower"]
    assert len(turns) == 2 * FEWEST_PAIRS


def test_cases_that_the_other_library_lacks_or_refuses_are_left_out(compare):
    assert list(compare(dict(a=[1], b=[None]), dict(a=[1], b=[1], ab=[1]))) == ["a/kernel"]


def test_a_case_that_todays_library_refuses_is_an_error(compare):
    with pytest.raises(ReportError, match="a/kernel failed: refused"):
        compare(dict(a=[1]), dict(a=[None]))


def test_having_nothing_to_compare_is_an_error(compare):
    with pytest.raises(ReportError, match="runs none of these cases"):
        compare(dict(a=[1]), dict(b=[1]))
