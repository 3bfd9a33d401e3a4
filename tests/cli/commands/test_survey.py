import json
import os
import socket
import sys
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import dask
import numpy as np
import pytest

from spectral import Gate, ProductState, survey
from spectral.cli import executors
from spectral.cli.commands import survey as survey_command
from spectral.cli.executors import BLAS_THREADS, executor_for
from spectral.cli.tables.survey_file import survey_table
from tests.cluster import local_cluster

HEADER = "number,rule,support,conserved_count,resonance,yang_baxter,error\n"
FORMATS = ["csv", "json", "table"]


@pytest.fixture(autouse=True)
def one_blas_thread(monkeypatch):
    """So that a survey runs in this process, and starts at once."""
    for name in BLAS_THREADS:
        monkeypatch.setenv(name, "1")


def test_rows_are_the_records_of_the_rules_in_lexicographic_order(cli):
    rules = sorted((0, *images) for images in permutations(range(1, 9)))[40310:]
    rows = cli("survey --support 2 --start 40310").rows
    records = survey(map(Gate.from_permutation, rules), support=2)
    for number, (row, record) in enumerate(zip(rows, records, strict=True), start=40310):
        assert row == {
            "number": str(number),
            "rule": " ".join(map(str, record.gate.images)),
            "support": "2",
            "conserved_count": str(record.conserved_count),
            "resonance": repr(record.resonance),
            "yang_baxter": str(record.yang_baxter).lower(),
            "error": "",
        }


@pytest.mark.parametrize("rule", ["0,3,6,1,4,5,2,7,8", "036145278", "'(0 3 6 1 4 5 2 7 8)'"])
def test_one_rule_gets_the_row_of_its_number(cli, rule):
    (row,) = cli(f"survey --support 3 --rule {rule}").rows
    assert (row["rule"], row["conserved_count"]) == ("0 3 6 1 4 5 2 7 8", "5")
    assert [row] == cli("survey --support 3 --start 12990 --stop 12991").rows


def test_a_rule_that_fills_an_empty_pair_has_a_later_number(cli):
    (row,) = cli("survey --support 1 --rule 876543210").rows
    assert (row["number"], row["rule"]) == ("362879", "8 7 6 5 4 3 2 1 0")


@pytest.mark.parametrize(
    ("rule", "number", "label"),
    [
        ("0213", 2, "0 2 1 3"),
        ("'0,2,1,3; 1,0,3,2'", 2 * 24 + 7, "0 2 1 3; 1 0 3 2"),
        (",".join(map(str, [*range(14), 15, 14])), 1, " ".join(map(str, [*range(14), 15, 14]))),
    ],
)
def test_a_rule_may_have_any_size_or_be_a_pair(cli, rule, number, label):
    (row,) = cli(f"survey --support 2 --rule {rule}").rows
    gates = [Gate.from_permutation(part) for part in label.split(";")]
    (record,) = survey([(gates[0], gates[-1])], support=2)
    assert (row["number"], row["rule"]) == (str(number), label)
    assert (int(row["conserved_count"]), float(row["resonance"])) == (
        record.conserved_count,
        record.resonance,
    )


def test_a_state_is_used_and_named(cli):
    (row,) = cli("survey --support 2 --rule 036145278 --state '1/2,1/4,1/4;0.8,0.1,0.1'").rows
    (record,) = survey([Gate.hard_core()], support=2, state=ProductState.from_density((0.5, 0.2)))
    assert row["rule"] == "0 3 6 1 4 5 2 7 8 in 0.5 0.25 0.25; 0.8 0.1 0.1"
    assert float(row["resonance"]) == pytest.approx(record.resonance, abs=1e-12)


@pytest.mark.parametrize("table_format", FORMATS)
@pytest.mark.parametrize("rule", ["0123", "'012345678;012345687'", "012345678 --state 0.5,0.5,0"])
def test_rows_of_another_kind_are_never_added_to(cli, table_format, rule):
    line = f"survey --support 1 --format {table_format} --output f"
    assert cli(f"{line} --rule {rule}").status == 0
    assert "holds the rule '0 1 2 3" in cli(f"{line} --start 1 --stop 2").refusal


def test_json_is_valid_with_any_number_of_rows(cli):
    for stop in range(3):
        rows = json.loads(cli(f"survey --support 1 --stop {stop} --format json").out)
        assert [row["number"] for row in rows] == list(range(stop))


def test_a_file_of_the_first_release_is_taken_up(cli):
    old = HEADER + '0,0 1 2 3 4 5 6 7 8,2,12,0.0,true,\n1,0 1 2 3 4 5 6 8 7,2,,,false,"a, b"\n'
    Path("old.csv").write_text(old)
    assert cli("survey --support 2 --start 2 --stop 3 --output old.csv").status == 0
    assert Path("old.csv").read_text().startswith(old + "2,0 1 2 3 4 5 7 6 8,2,")


@pytest.mark.parametrize("table_format", FORMATS)
def test_a_file_cut_off_anywhere_is_completed_to_the_same_bytes(cli, table_format):
    line, file = f"survey --support 1 --stop 3 --format {table_format} --output f", Path("f")
    assert cli(line).status == 0
    whole = file.read_bytes()
    breaks = [position for position, byte in enumerate(whole) if byte == ord("\n")]
    for length in {0, *(end + step for end in breaks for step in (-5, 0, 1, 2))} - {-4}:
        file.write_bytes(whole[:length])
        rows = min(max(whole[:length].count(b"\n") - 1, 0), 3)
        assert cli(f"{line} --start {rows}").status == 0
        assert file.read_bytes() == whole


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--support 1", "never overwrites a file: go on with --start 8"),
        ("--support 1 --rule 036145278", "never overwrites"),
        ("--support 1 --start 7", "would repeat"),
        ("--support 1 --start 0 --stop 5", "out of order"),
        ("--support 1 --start 9", "would leave a gap: go on with --start 8"),
        ("--support 2 --start 8", "holds a survey at support 1"),
        ("--support 1 --start 8 --format json", "no survey in the format json"),
    ],
)
def test_a_file_is_left_alone_unless_the_run_continues_it(cli, arguments, message):
    cli("survey --support 1 --start 5 --stop 9 --output f.csv")
    cut = Path("f.csv").read_bytes()[:-3]
    Path("f.csv").write_bytes(cut)
    assert message in cli(f"survey {arguments} --output f.csv").refusal
    assert Path("f.csv").read_bytes() == cut


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("notes with no line break", "no survey"),
        (HEADER + "0,0 1 2\n", "line 2 of f.csv is no row"),
        (HEADER + "\xff\n", "line 2 of f.csv is no row"),
        (HEADER + "0,0 1 2 3 4 5 6 7 8,1,,,,\n2,0 1 2 3 4 5 7 6 8,1,,,,\n", "rule 2 after rule 0"),
    ],
)
def test_a_foreign_or_damaged_file_is_left_alone(cli, text, message):
    Path("f.csv").write_text(text, "latin-1")
    assert message in cli("survey --support 1 --start 3 --output f.csv").refusal
    assert Path("f.csv").read_text("latin-1") == text


def test_a_foreign_json_list_is_not_taken_for_a_row_that_was_cut_off(cli):
    text = '[\n{"x": 0, "f": 0.1}]'
    Path("f.json").write_text(text)
    assert (
        "line 2 of f.json is no row" in cli("survey --support 1 --stop 1 --output f.json").refusal
    )
    assert Path("f.json").read_text() == text


@pytest.mark.skipif(sys.platform == "win32", reason="has no flock")
def test_two_runs_never_share_a_file(cli):
    with survey_table(Path("f.csv"), "csv", support=1, start=None):
        assert "another survey" in cli("survey --support 1 --start 0 --output f.csv").refusal


@pytest.mark.parametrize("name", ["f.csv", "f.json"])
def test_rows_are_on_disk_as_they_finish_and_ctrl_c_keeps_them(cli, monkeypatch, name):
    seen = []

    def interrupted(gates, **arguments):
        for record in survey(gates[:4], **arguments):
            seen.append(Path(name).read_text().count("\n") - 1)
            yield record
        raise KeyboardInterrupt

    monkeypatch.setattr(survey_command, "survey", interrupted)
    assert cli(f"survey --support 1 --stop 9 --output {name}").status == 130
    assert seen == [0, 1, 2, 3]
    monkeypatch.setattr(survey_command, "survey", survey)
    assert cli(f"survey --support 1 --start 4 --stop 9 --output {name}").status == 0
    cli(f"survey --support 1 --stop 9 --output whole-{name}")
    assert Path(name).read_text() == Path(f"whole-{name}").read_text()


def test_a_rule_whose_solver_fails_is_marked(cli, monkeypatch):
    def failing(matrix):
        raise np.linalg.LinAlgError("no luck,\nat all")

    monkeypatch.setattr(np.linalg, "eigvals", failing)
    rows = cli("survey --support 2 --stop 2").rows
    assert [row["error"] for row in rows] == ["no luck, at all"] * 2
    assert rows[1]["resonance"] == rows[1]["conserved_count"] == ""


def test_no_digit_depends_on_the_workers_or_the_threads_of_blas(cli, monkeypatch):
    for name in BLAS_THREADS:
        monkeypatch.setenv(name, "2")
    line, environment = "survey --support 5 --start 20000 --stop 20002", dict(os.environ)
    assert cli(line).rows == cli(f"{line} --workers 2").rows
    with executor_for(None, None) as (_, executor):
        assert executor.submit(os.getenv, "VECLIB_MAXIMUM_THREADS").result() == "1"
    assert dict(os.environ) == environment


def test_a_pool_on_windows_has_at_most_61_processes(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(executors, "sys", SimpleNamespace(platform="win32"))
        with executor_for("100", None) as (count, _):
            assert count == 61


def test_a_dask_cluster_writes_the_same_table(cli):
    line = "survey --support 3 --start 100 --stop 220"
    with local_cluster() as client:
        assert cli(f"{line} --scheduler {client.scheduler.address}").rows == cli(line).rows
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 2


def test_a_worker_without_this_version_of_the_package_is_named(cli):
    with local_cluster(1, processes=True) as client:
        line = f"survey --support 1 --stop 2 --scheduler {client.scheduler.address} --output f.csv"
        for package, reason in [
            (None, "of spectral halted"),
            (SimpleNamespace(__version__="0.9"), "version 0.9"),
        ]:
            client.run(lambda package=package: sys.modules.update(spectral=package))
            refusal = cli(line).refusal
            assert reason in refusal
            assert next(iter(client.nthreads())) in refusal


def test_a_killed_process_is_reported_in_a_line():
    with pytest.raises(OSError, match="was killed"), executor_for("2", None) as (_, executor):
        executor.submit(os._exit, 1).result()


def test_an_address_with_no_scheduler_is_refused(cli):
    with socket.socket() as reserved, dask.config.set({"distributed.comm.timeouts.connect": 0.1}):
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert "gives no cluster" in cli(f"survey --support 1 --scheduler {address}").refusal


def test_a_cluster_needs_its_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "'.[cluster]'" in cli("survey --support 1 --scheduler unused").refusal


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--support 30", "support = 30, of dimension about 10^14"),
        ("--support 2.5", "whole number"),
        ("--support 2 --start -1", "--start = '-1' is too small"),
        ("--support 2 --stop 40321", "numbered from 0 to 40319"),
        ("--support 2 --start 5 --stop 4", "past --stop"),
        ("--support 2 --rule 012345677", "no permutation"),
        ("--support 2 --rule 012345678 --stop 4", "only one kind"),
        ("--support 2 --rule '0123;012345678'", "states"),
        ("--support 2 --state 0.5,0.5", "needs --rule"),
        ("--support 2 --rule 0123 --state 0.5,x", "--state"),
        ("--support 2 --rule 1023 --state 0.7,0.3", "does not keep"),
        ("--support 2 --workers 0", "--workers"),
        ("--support 2 --scheduler tcp://127.0.0.1:port", "gives no cluster"),
        ("--support 2 --scheduler ''", "--scheduler is empty"),
    ],
)
def test_bad_input_is_refused_before_a_file_is_made(cli, arguments, message):
    assert message in cli(f"survey {arguments} --output f.csv").refusal
    assert not Path("f.csv").exists()
