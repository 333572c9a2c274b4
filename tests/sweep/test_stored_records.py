"""Records of format 1, as the first release wrote them, must open whole in every later one."""

import csv
import shutil
from pathlib import Path

import robustopt

STORED = Path(__file__).parent / "format_1"


def test_records_of_format_1_give_their_report_and_their_instance(cli, tmp_path):
    # The instance is examples/depots.json. Buying now takes the ring road and four small depots: 14 + 4 + 4 + 4 + 3.
    folder = shutil.copytree(STORED, tmp_path / "stored")
    assert cli("report", folder).status == 0
    with (folder / "results.csv").open() as file:
        rows = {row["algorithm"]: (row["status"], float(row["value_upper"])) for row in csv.DictReader(file)}
    assert rows == {"buy_now": ("ok", 29), "wait": ("ok", 27)}
    (instance,) = folder.glob("records/*/instance.json")
    assert len(robustopt.load(instance).problem.sets) == 8


def test_a_record_of_format_1_gives_the_same_figures_again(cli):
    (record,) = STORED.glob("records/*/wait-*.json")
    assert cli("rerun", record).status == 0
