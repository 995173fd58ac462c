"""`ncikit paper --quick`, killed part of the way and then resumed."""

import html
import json
import subprocess
import time

import numpy as np
import pytest
from conftest import REPOSITORY
from json_schema import assert_released

FAILING = {"pattern_survives"}
FIGURES = [
    "1-yee-pattern",
    "2-yee-simulation",
    "3-mitigation",
    "4-spectral-pattern",
    "5-scans",
    "6-spectral-yee-mesh",
    "7-growth-for-cost",
    "8-light",
    "9-trade-off",
    "10-best-combination",
]


def panels(folder):
    """When each panel's data were written."""
    paths = (folder / "data").glob("*.json")
    return {
        path.stem: path.stat().st_mtime_ns for path in paths if path.stem != "recipe"
    }


@pytest.fixture(scope="module")
def job(ncikit, tmp_path_factory):
    """The folder, the panels that were finished at the kill, and the resumed job's result."""
    folder = tmp_path_factory.mktemp("paper") / "a <b> & c"
    arguments = ["paper", "--quick", "-o", folder]
    with subprocess.Popen(
        [ncikit.path, *arguments], stdout=subprocess.DEVNULL
    ) as first:
        while "yee" not in panels(folder):
            assert first.poll() is None
            time.sleep(0.02)
        first.kill()
    assert not (folder / "report.html").exists()
    return folder, panels(folder), ncikit(*arguments, timeout=900)


def test_a_killed_job_goes_on_from_its_finished_panels(job):
    folder, finished, result = job
    assert set(result["resumed"]) == set(finished)
    assert finished.items() < panels(folder).items()


def test_the_json_has_its_released_keys(job):
    assert_released("paper.Paper", job[2])


def test_the_claims_that_hold_are_the_documented_ones(job):
    claims = job[2]["claims"]
    assert len(claims) == 24
    for claim in claims:
        assert all(claim[key] for key in ["claim", "paper", "ours", "criterion"])
        assert "NaN" not in claim["ours"]
        assert claim["holds"] is (claim["id"] not in FAILING), claim
        assert claim["holds"] or claim["remark"], claim


def test_the_saved_data_show_the_growth_and_the_pattern(job):
    case = json.loads((job[0] / "data/yee.json").read_text())
    times, energy = np.array(case["run"]["time"]), np.array(case["run"]["energy"])
    linear = (times > 60) & (times < 90)
    rate = np.polyfit(times[linear], np.log(energy[linear, 1]), 1)[0] / 2
    # WarpX gives 0.14 to 0.15 for Table 1's strong modes.
    assert 0.14 < rate < 0.16
    growth = np.array(case["predicted"]["growth"]["values"])
    assert growth[np.argmax(case["run"]["early"]["e2"]["values"])] > 0.9 * growth.max()


def test_the_report_holds_every_figure_claim_and_answer(job):
    folder, _, result = job
    page = (folder / "report.html").read_text()
    for name in FIGURES:
        assert (folder / f"figures/{name}.svg").read_text() in page
        assert (folder / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    assert [answer["figure"] for answer in result["answers"]] == FIGURES[5:]
    texts = [claim["ours"] for claim in result["claims"]]
    texts += [answer["answer"] for answer in result["answers"]]
    texts += [
        path.read_text() for path in (REPOSITORY / "examples/paper").glob("*.toml")
    ]
    plain = html.unescape(page)
    assert all(text in plain for text in texts)
    assert json.loads((folder / "paper.json").read_text()) == result


def test_verdicts_follow_the_data_and_a_damaged_panel_is_measured_again(
    ncikit, job, tmp_path
):
    folder, _, before = job
    copy = tmp_path / "data"
    copy.mkdir()
    for path in (folder / "data").glob("*.json"):
        (copy / path.name).write_bytes(path.read_bytes())
    (copy / "1d.json").write_text('{"cells": [5')
    # A cutoff that did nothing.
    (copy / "cutoff.json").write_bytes((copy / "spectral.json").read_bytes())
    after = ncikit("paper", "--quick", "-o", tmp_path)
    assert set(panels(tmp_path)) - set(after["resumed"]) == {"1d"}
    changed = [new for old, new in zip(before["claims"], after["claims"]) if old != new]
    assert [(claim["id"], claim["holds"]) for claim in changed] == [("cutoff", False)]


def test_other_files_and_other_jobs_are_left_alone(ncikit, job, tmp_path):
    finished = panels(job[0])
    assert "--force" in ncikit.run("paper", "-o", job[0], status=2).stderr
    assert panels(job[0]) == finished
    (tmp_path / "report.html").write_text("mine")
    assert (
        "report.html" in ncikit.run("paper", "--quick", "-o", tmp_path, status=2).stderr
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
