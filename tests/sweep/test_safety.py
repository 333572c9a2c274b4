import os
import resource
import signal

import psutil
import pytest

from robustopt.sweep.grid import Grid
from robustopt.sweep.launch import Launch


def held(study, *overrides):
    """A sweep that has finished two jobs and is stuck in the third, with all its processes."""
    study.hold_after(2)
    process = study.start(*overrides)
    study.wait_for(lambda: len(study.calls) > 2 and len(list(study.output.glob("records/*/gated-*"))) == 2)
    return process, psutil.Process(process.pid).children(recursive=True)


def test_kill_9_loses_nothing_and_leaves_nobody(study, undisturbed):
    process, children = held(study, "workers=2")
    process.kill()
    study.wait_until_gone(children)
    before = study.records()
    study.release()
    sweep = study.run()
    assert (sweep.reused, study.table(sweep)) == (2, undisturbed.expected)
    assert before.items() < study.records().items()


def test_ctrl_c_stops_everything_and_says_how_to_resume(study):
    process, children = held(study, "hydra/launcher=joblib")
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate(timeout=120)
    study.wait_until_gone(children)
    assert process.returncode == 130
    assert "run the same command again" in err and "Traceback" not in err


def test_two_sweeps_on_one_folder_share_the_work(study, undisturbed):
    study.hold_after(0)
    processes = study.start(), study.start()
    study.wait_for(lambda: len(set(study.calls)) == 2)
    study.release()
    assert [each.wait(240) for each in processes] == [0, 0]
    assert (len(study.calls), study.table()) == (6, undisturbed.expected)


def test_a_full_disk_stops_the_sweep_and_loses_nothing(study, undisturbed):
    process, _ = held(study)
    # From here on no file can grow beyond a fraction of a record.
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (200, 200))
    before = study.records()
    study.release()
    _, err = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "File too large" in err and "resume" in err and "Traceback" not in err
    assert study.records() == before and not list(study.output.glob("records/*/.*.tmp"))
    assert study.table(study.run()) == undisturbed.expected


def test_bad_jobs_become_failed_rows_and_are_tried_again(cli, study, own):
    def run(*names):
        chosen = f"algorithms=[{','.join(f'{own}:{name}' for name in names)}]"
        return "instance=set_cover", "instance.demands=3", chosen, f"output={study.output}"

    (study.folder / "broken").touch()
    ran = cli("run", *run("flaky", "crashes", "hoards", "waiting"), "limits.megabytes=600")
    rows = {row["algorithm"]: row for row in study.table()}
    assert (ran.status, rows["waiting"]["status"]) == (1, "ok")
    for name, cause in {"flaky": "ValueError: no luck", "crashes": "signal 11", "hoards": "limit of 600 MB"}.items():
        assert rows[name]["status"] == "failed" and cause in rows[name]["reason"]
        assert f"{name} failed: {rows[name]['reason']}" in ran.out

    (study.folder / "broken").unlink()
    study.overrides = run("flaky", "waiting")
    assert study.run().sound and not list(study.output.glob("records/*/flaky-*.failed.json"))
    study.overrides = run("hangs", "waiting")
    assert study.run("limits.seconds=0.5").failures == [
        "set_cover: hangs failed: timed out after 0.5 s (limits.seconds)"
    ]


def test_results_do_not_depend_on_the_number_of_workers(study, undisturbed):
    assert study.table(study.run("workers=2")) == undisturbed.expected


@pytest.mark.parametrize(
    ("override", "threads", "workers"),
    [("hydra/launcher=joblib", 1, 8), ("hydra/launcher=joblib", 3, 2), ("workers=6", 2, 4), ("seed=0", 1, 1)],
)
def test_workers_times_threads_stay_within_the_cores(monkeypatch, override, threads, workers):
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)
    assert Launch(Grid(["instance=set_cover", override]), threads).workers == workers
