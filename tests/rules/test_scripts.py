"""scripts/test and its helpers tell passed from skipped and from failed."""

import shutil
import subprocess

import pytest
from tools import ROOT


@pytest.fixture
def run_tests(tmp_path):
    """Runs a copy of scripts/test whose stages do nothing, but for those given."""
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")

    def run(*arguments, **bodies):
        stages = tmp_path / "scripts/stages"
        for name in {*(path.name for path in stages.iterdir()), *bodies}:
            start = '#!/usr/bin/env bash\nset -euo pipefail\n. "$(dirname "$0")/../lib.sh"\n'
            (stages / name).write_text(start + bodies.get(name, ""))
        command = [tmp_path / "scripts/test", *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr * (not done.stdout)

    return run


def test_a_skipped_stage_is_counted_apart_with_its_reason(run_tests):
    status, output = run_tests("native", "arm", arm="skip no such CPU", native="echo SKIPPED one")
    assert status == 0 and output.endswith("stages: 1 passed, 0 failed, 1 skipped\n")
    assert "    no such CPU\n" in output and "    without: one\n" in output


@pytest.mark.parametrize("body", ["false", "exit 77", "kill -KILL $$", "quietly false"])
@pytest.mark.parametrize("stage", ["native", "python"])
def test_a_failure_in_either_lane_fails_the_run_and_hides_no_other_stage(run_tests, stage, body):
    status, output = run_tests("--all", **{stage: body})
    others = len(list((ROOT / "scripts/stages").iterdir())) - 1
    assert status == 1 and output.endswith(f"stages: {others} passed, 1 failed, 0 skipped\n")


def test_a_stage_that_ci_would_never_run_is_refused(run_tests):
    status, output = run_tests("--all", forgotten="")
    assert status == 1 and "'forgotten' is in no lane" in output


@pytest.mark.parametrize(("items", "status"), [("1 1 1", 0), ("1 0 1", 1), ("", 1)])
def test_work_side_by_side_fails_if_any_of_it_does(run_tests, items, status):
    body = f'check() {{ [ "$1" = 1 ]; true; }}\nside_by_side check {items}'
    assert run_tests("native", native=body)[0] == status


@pytest.mark.parametrize("arguments", [["no/such/file.c"], ["LICENSE"]])
def test_lint_fails_when_it_has_nothing_to_check(arguments):
    done = subprocess.run([ROOT / "scripts/lint", *arguments], capture_output=True, text=True)
    assert done.returncode == 1 and "lint: no " in done.stderr
