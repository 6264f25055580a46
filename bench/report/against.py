"""Times today's cases on today's library and on another commit's.

A shared machine changes its speed from one second to the next. So the two programs take short
turns on one case at a time, and each turn is a new process, with its own layout in memory.
"""

import statistics
import sys
import time
from collections import defaultdict
from dataclasses import dataclass, field

from manual.markdown import Table, number
from manual.page import ReportError

from .results import case_name, cases_of
from .rounds import Program

TOLERANCE = 1.03
PLAINLY_FASTER = 0.8
SECONDS = 180  # after which a case gets no more than the fewest pairs of turns
FEWEST_PAIRS, USUAL_PAIRS, MOST_PAIRS = 2, 5, 25
TURN_FLAGS = ["--benchmark_repetitions=10"]


@dataclass
class Change:
    """A case's time in each pair of turns."""

    then: list[float] = field(default_factory=list)
    now: list[float] = field(default_factory=list)

    @property
    def of_fastest(self) -> float:
        """Misled by a calm moment that only one side met."""
        return min(self.now) / min(self.then)

    @property
    def of_pairs(self) -> float:
        """Misled by noise that lasts, but not by one such moment."""
        return statistics.median(now / then for then, now in zip(self.then, self.now, strict=True))

    @property
    def verdict(self) -> str:
        return ("", "unclear", "slower")[
            (self.of_fastest > TOLERANCE) + (self.of_pairs > TOLERANCE)
        ]

    @property
    def in_doubt(self) -> bool:
        """Noise can also hide a loss, so a fastest turn counts once two more have come near it."""
        steady = all(sorted(times)[2] < TOLERANCE * min(times) for times in (self.then, self.now))
        return bool(self.verdict) or not (steady or self.of_fastest < PLAINLY_FASTER)


@dataclass
class Match:
    """One case on every kernel. They share their input, so they share a process."""

    changes: dict[str, Change]
    pairs: int = 0
    seconds: float = 0

    def wants_more(self) -> bool:
        if self.pairs < USUAL_PAIRS:
            return bool(self.changes)
        return any(change.in_doubt for change in self.changes.values())

    def play_pair(self, then: Program, now: Program, flags: list[str]) -> None:
        """Drops a case that the other library refuses. One that today's refuses is an error."""
        started = time.monotonic()
        flags = [*flags, f"--benchmark_filter=^({'|'.join(self.changes)})($|/iterations)"]
        if self.pairs % 2:
            new, old = now.run_round(flags), then.run_round(flags)
        else:
            old, new = then.run_round(flags), now.run_round(flags)
        refused = {case_name(one["run_name"]) for one in old if one.get("error_occurred")}
        for name, case in cases_of(new).items():
            if name in refused:
                del self.changes[name]
                continue
            repetitions = [one for one in old if case_name(one["run_name"]) == name]
            self.changes[name].then.append(cases_of(repetitions)[name].time)
            self.changes[name].now.append(case.time)
        self.pairs += 1
        self.seconds += time.monotonic() - started


def _matches(then: Program, now: Program, flags: list[str]) -> list[Match]:
    old_names = set(then.run_names(flags))
    by_case: dict[str, dict[str, Change]] = defaultdict(dict)
    for name in map(case_name, filter(old_names.__contains__, now.run_names(flags))):
        by_case[name.rpartition("/")[0]][name] = Change()
    return [Match(changes) for changes in by_case.values()]


def measure(then: Program, now: Program, flags: list[str]) -> dict[str, Change]:
    deadline, quick = time.monotonic() + SECONDS, "--quick" in flags
    matches = _matches(then, now, flags)
    flags = flags if quick else [*TURN_FLAGS, *flags]
    for pair in range(1 if quick else MOST_PAIRS):
        # The cheapest first, so that the costly ones cannot take all the time.
        for match in sorted(filter(Match.wants_more, matches), key=lambda match: match.seconds):
            if pair < FEWEST_PAIRS or _has_time(match, deadline):
                match.play_pair(then, now, flags)
        if pair < USUAL_PAIRS:
            print(f"== pair {pair + 1} of {now.saved.stem}", file=sys.stderr)
    measured = {name: change for match in matches for name, change in match.changes.items()}
    if not measured:
        raise ReportError("the other commit's library runs none of these cases")
    return measured


def _has_time(match: Match, deadline: float) -> bool:
    """No case takes over an eighth of the time, beyond its fewest pairs."""
    next_pair = match.seconds / match.pairs
    return match.seconds + next_pair < SECONDS / 8 and time.monotonic() + next_pair < deadline


def summary(compiler: str, measured: dict[str, Change]) -> str:
    def table(changes: dict[str, Change]) -> Table:
        header = ["then", "now", "now / then", "median of pairs", "pairs", "verdict"]
        rows = [
            [
                name,
                *(number(min(times)) for times in (change.then, change.now)),
                *(f"{ratio:.3f}" for ratio in (change.of_fastest, change.of_pairs)),
                str(len(change.now)),
                change.verdict,
            ]
            for name, change in changes.items()
        ]
        return Table([f"ns per item, {compiler}", *header], rows)

    listed = {name: change for name, change in measured.items() if change.verdict}
    slower = sum(change.verdict == "slower" for change in listed.values())
    verdict = (
        f"Under {compiler}, {slower} of {len(measured)} cases are over {TOLERANCE - 1:.0%} slower, "
        f"and {len(listed) - slower} more are unclear"
    )
    return f"{table(measured)}\n\n{verdict}" + (f":\n\n{table(listed)}" if listed else ".")
