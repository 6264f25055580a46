"""Times today's cases on today's library and on another commit's."""

import time
from dataclasses import dataclass

from manual.markdown import Table, number
from manual.page import ReportError

from .results import case_name, cases_of
from .rounds import Program, run_in_turns

TOLERANCE = 1.03
# Cases that look slower get more turns, a pair at a time, while there is time for them.
MOST_EXTRA_PAIRS = 6
SECONDS_FOR_EXTRA_TURNS = 150


@dataclass(frozen=True)
class Change:
    then: float
    now: float

    @property
    def ratio(self) -> float:
        return self.now / self.then


def changes(then: Program, now: Program) -> dict[str, Change]:
    """Of the cases that the other library ran. One that fails on today's is an error."""
    failed = {one["run_name"] for one in then.repetitions if one.get("error_occurred")}
    old = cases_of([one for one in then.repetitions if one["run_name"] not in failed])
    new = cases_of(now.repetitions)
    return {name: Change(old[name].time, case.time) for name, case in new.items() if name in old}


def slower(measured: dict[str, Change]) -> list[str]:
    return [name for name, change in measured.items() if change.ratio > TOLERANCE]


def _only(names: list[str]) -> str:
    return f"--benchmark_filter=^({'|'.join(names)})($|/iterations)"


def measure(then: Program, now: Program, flags: list[str]) -> dict[str, Change]:
    deadline = time.monotonic() + SECONDS_FOR_EXTRA_TURNS
    old_names = set(then.run_names(flags))
    shared = [case_name(name) for name in now.run_names(flags) if name in old_names]
    if not shared:
        raise ReportError("the other commit's library runs none of these cases")
    run_in_turns([then, now], [*flags, _only(shared)])
    longest = 0.0
    for _ in range(0 if "--quick" in flags else MOST_EXTRA_PAIRS):
        suspects, started = slower(changes(then, now)), time.monotonic()
        if not suspects or started + longest > deadline:
            break
        run_in_turns([then, now], [*flags, _only(suspects)], rounds=1)
        longest = time.monotonic() - started
    return changes(then, now)


def summary(compiler: str, measured: dict[str, Change]) -> str:
    def table(names: list[str]) -> Table:
        rows = [
            [name, number(change.then), number(change.now), f"{change.ratio:.3f}"]
            for name, change in measured.items()
            if name in names
        ]
        return Table([f"ns per item, {compiler}", "then", "now", "now / then"], rows)

    losers = slower(measured)
    verdict = (
        f"Under {compiler}, {len(losers)} of {len(measured)} cases are over "
        f"{TOLERANCE - 1:.0%} slower"
    )
    return f"{table(list(measured))}\n\n{verdict}" + (f":\n\n{table(losers)}" if losers else ".")
