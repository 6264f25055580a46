"""From a run of the library's suite to the records and docs/performance.md."""

import json
import re
import subprocess
from xml.etree import ElementTree

import pytest
from manual import records
from manual.page import QUICK_WARNING, ROOT, ReportError
from report.figures import Figures
from report.page import PAGE, report, write
from report.peers import PEERS, paper_claim, peer_table
from report.ratios import speed_table
from report.results import entry_of, load_run


def figures(*paths):
    return Figures(entry_of([load_run(path) for path in paths]))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def row(table, label):
    (found,) = [row for row in table.rows if row[0] == label]
    return list(found[table.text_columns :])


TIMINGS = (ROOT / "bench" / "bindings").glob("*_timings.py")


@pytest.mark.parametrize("name", [PAGE, *(p.name.replace("_timings.py", ".md") for p in TIMINGS)])
def test_a_quick_run_makes_a_marked_draft_that_shows_its_cpu(quick, real_run, name):
    draft = (quick / name).read_text()
    assert draft.startswith(QUICK_WARNING)
    assert re.search(rf"\| +{figures(real_run).cpu}[: ]", draft)


@pytest.mark.parametrize("chart", ["headline", "batches"])
def test_a_quick_run_draws_its_default_kernel(quick, real_run, chart):
    tree = ElementTree.parse(quick / "charts" / f"performance-{chart}.svg")
    assert figures(real_run).default in "".join(tree.getroot().itertext())


def test_the_page_shows_every_case_and_asks_for_no_other(real_run, tmp_path, monkeypatch):
    asked, times = set(), Figures.times
    monkeypatch.setattr(Figures, "times", lambda self, case: asked.add(case) or times(self, case))
    entry = figures(real_run).entry
    write([entry], tmp_path)
    assert asked == set(entry["times"])


def test_every_peer_that_the_page_names_is_run(real_run):
    run = figures(real_run)
    lacking = [peer.pattern for peer in PEERS if not run.fastest(f"peers/*/{peer.pattern}")]
    assert lacking in ([], ["crc32c"])  # which needs its instruction
    for label, _, default, *others in speed_table(run).rows:
        assert default != "-"
        assert "-" not in others or label.startswith("group-by")


def test_no_part_of_xxh3_for_short_keys_is_left_as_a_call(real_run):
    tree = ROOT / "build" / f"bench-{real_run.stem}"
    symbols = subprocess.check_output(["nm", "-C", tree / "bin" / "tornado_bench"], text=True)
    outlined = re.findall(r" [tTW] (XXH\w+)", symbols)
    assert any("hashLong" in name for name in outlined)
    assert [name for name in outlined if not re.search("hashLong|129to240", name)] == []


def test_the_committed_pages_are_what_the_records_give(project):
    before = {path: path.read_text() for path in project.rglob("*.md")}
    write(records.load("library"))
    assert [path.name for path, text in before.items() if path.read_text() != text] == []


def test_the_readme_gets_each_cpus_speeds_only_between_its_markers(saved, project):
    readme, entry = project / "README.md", figures(saved({"columns/rows4/avx2": [4]})).entry
    readme.write_text("no markers\n")
    write([entry])
    assert readme.read_text() == "no markers\n"
    readme.write_text("<!-- generated: speed -->\n<!-- end -->\n")
    write(records.load("library", entry))
    text = re.sub(" +", " ", readme.read_text())
    assert "Test Lake: `avx2`" in text and "Skylake-SP (older code): `avx2`" in text
    assert re.search(r"rows of four int64 .* 4.00 ns \(0.25\)", text)


def test_a_yardstick_is_the_faster_compilers_and_the_fastest_peers(saved):
    times = {"structures/group-by/1000/*": [9], "structures/group-by/1000/avx2": [4]}
    gcc = saved(times | {"peers/*/xxh3_scalar": [3], "keys/*": [4]})
    clang = saved(times | {"peers/*/xxh3_scalar": [2], "keys/*": [8], "*/1000/boost": [6]})
    table = speed_table(figures(gcc, clang))
    assert row(table, "64-bit keys") == ["0.50 / 0.25"]
    assert row(table, "group-by, 1,000 keys") == ["1.50 / 1.50"]


def test_our_own_yardstick_is_of_the_same_kernel_and_compiler(saved):
    kernels = "avx512vbmi avx2 scalar"
    gcc, clang = saved({"columns/int64/avx2": [2]}, kernels), saved({"*_half/*": [4]}, kernels)
    table = speed_table(figures(gcc, clang))
    assert row(table, "int64, half the rows by a selection") == ["1.00 / 0.25", "2.00 / 0.25"]


def test_neither_slow_repetitions_nor_one_lucky_one_move_a_figure(saved):
    run = figures(saved({"latency/*": [50] * 15 + [0.1] + [3] * 5}))
    assert run.times("latency/d4/tornado_hash") == [3]


def test_the_papers_claim_follows_the_data(saved):
    assert "it holds:" in paper_claim(figures(saved()))
    assert "it does not hold:" in paper_claim(figures(saved({"*/paper": [2]})))


def test_the_faster_peers_are_in_bold_and_no_others(saved):
    times = {"peers/*": [2], "peers/k64h64/2048/xxh3_vector": [0.25], "*/memcpy*": [0.1]}
    table = peer_table([figures(saved(times))])
    assert str(table).count("**") == 2
    assert row(table, "XXH3-64, inlined, free to vectorize")[0] == "**0.25**"


def test_a_whole_run_replaces_only_its_own_cpus_record(saved, project, tmp_path):
    others = contents(project / "records")
    report([saved({"latency/*": [777]}, kernels="neon scalar")], tmp_path)
    records.save("python", {"cpu": "Test Lake", "date": "2000-01-01"})
    report([saved({"latency/*": [888]}, kernels="neon scalar")], tmp_path)
    (added,) = contents(project / "records").items() - others.items()
    assert added[0].name == "test-lake.json"
    assert list(json.loads(added[1])) == ["library", "python"]
    page = (project / "docs" / PAGE).read_text()
    assert "Test Lake: `neon`" in page and "Skylake-SP (older code): `avx2`" in page
    assert " 888 |" in page and " 777 |" not in page


def test_the_same_run_makes_the_same_bytes(saved, project, tmp_path):
    run, before = saved(kernels="avx512vbmi avx2 scalar"), contents(project)
    report([run], tmp_path)
    first = contents(project)
    report([run], tmp_path)
    assert before != first == contents(project)


def test_a_quick_run_records_nothing(saved, project, tmp_path):
    before = contents(project)
    report([saved(quick="yes")], tmp_path)
    assert contents(project) == before


def test_a_filtered_run_prints_its_cases_and_records_nothing(saved, project, tmp_path, capsys):
    before = contents(project)
    report([saved(without="[!c]*", filtered="yes")], tmp_path)
    printed = capsys.readouterr().out
    assert "columns/views12/avx2" in printed
    assert "views of 12 bytes" in printed
    assert "64-bit keys" not in printed
    assert contents(project) == before


def test_runs_of_different_machines_or_cases_are_refused(saved):
    with pytest.raises(ReportError, match="differ in hardware"):
        figures(saved(), saved(cpu="another"))
    with pytest.raises(ReportError, match="only some of the runs have the case threads/"):
        figures(saved(), saved(without="threads/*"))


def test_an_unfinished_file_is_refused_by_name(saved):
    path = saved()
    path.write_text(path.read_text()[:-100])
    with pytest.raises(ReportError, match=f"{path.name} is not the JSON"):
        load_run(path)
