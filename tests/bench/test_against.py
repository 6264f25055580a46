"""Comparing with another commit, on programs whose times the tests choose."""

import re

import pytest
from manual.page import ReportError
from report.against import measure, slower, summary
from report.rounds import ROUNDS


class Scripted:
    """Each case takes its listed times, one in each round, and then the last for ever.
    None stands for a failure."""

    def __init__(self, path, turns, **times):
        self.saved, self.turns, self.times, self.repetitions = path, turns, times, []

    def run_names(self, _flags):
        return list(self.times)

    def run_round(self, flags):
        self.turns.append(self.saved.name)
        for name, times in self.times.items():
            if re.search(flags[-1].removeprefix("--benchmark_filter="), name):
                time = times.pop(0) if len(times) > 1 else times[0]
                one = {"name": name, "run_name": name, "run_type": "iteration", "items": 1}
                failure = {"error_occurred": time is None, "error_message": "refused"}
                self.repetitions.append(one | failure | {"real_time": time, "time_unit": "ns"})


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
    assert slower(measured) == ["b"]
    every_case, listed = summary("cc", measured).split("1 of 3 cases are over 3% slower")
    assert "0.500" in every_case
    assert "1.031" in listed and "1.029" not in listed


def test_a_case_that_noise_made_slow_gets_more_turns(compare, turns):
    measured = compare(dict(a=[100]), dict(a=[150] * ROUNDS + [100]))
    assert slower(measured) == []
    assert turns == ["then", "now", "now", "then", "then", "now", "then", "now"]


def test_cases_that_the_other_library_lacks_or_refuses_are_left_out(compare):
    assert list(compare(dict(a=[1], b=[None]), dict(a=[1], b=[1], ab=[1]))) == ["a"]


def test_a_case_that_todays_library_refuses_is_an_error(compare):
    with pytest.raises(ReportError, match="a failed: refused"):
        compare(dict(a=[1]), dict(a=[None]))


def test_having_nothing_to_compare_is_an_error(compare):
    with pytest.raises(ReportError, match="runs none of these cases"):
        compare(dict(a=[1]), dict(b=[1]))
