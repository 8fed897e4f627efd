import io
from dataclasses import replace

import openpyxl
import pytest

import trptw_cp as trptw
from tests.checking.roadside import day, job, planned, technician
from trptw_cp.report import page, workbook


@pytest.fixture(scope="module")
def handed_over():
    """T1 is absent, so T2 takes their job, which keeps its time."""
    both = day(technician(), technician("<b>T2</b>"), job(windows=[(600, 600)]))
    return trptw.replan(both, planned(both, T1="A"), "08:30", absent=["T1"])


def test_the_workbook_lists_what_a_replanning_changed(handed_over):
    sheet = openpyxl.load_workbook(io.BytesIO(workbook.dumps(handed_over)))["Changes"]
    assert list(sheet.values) == [("job", "change", "before", "after"), ("A", "moved", "T1 10:00", "<b>T2</b> 10:00")]


def test_the_page_lists_what_a_replanning_changed(handed_over):
    changes = page.dumps(handed_over).partition('id="changes"')[2].partition("</section>")[0]
    assert all(words in changes for words in ("Changes at 08:30", "Absent: T1", "&lt;b&gt;T2&lt;/b&gt; 10:00"))


def test_a_damaged_list_of_changes_is_refused(handed_over):
    with pytest.raises(trptw.InputError, match="not as trptw wrote it"):
        page.dumps(replace(handed_over, stats={"replan": {"changes": [3]}}))
