"""The downloaded notebooks run in an empty folder, and hold no MyST markup."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from tests.site.pages import EXECUTABLE, SOURCES


def code(notebook):
    return [
        c.source for c in notebook.cells if c.cell_type == "code" and c.source != "# Your answer"
    ]


@pytest.mark.parametrize("page", EXECUTABLE)
def test_the_notebook_runs_and_reads_cleanly(site, page, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    name = page.rpartition("/")[2]
    full = nbformat.read(site / f"notebooks/{name}.ipynb", 4)
    prose = "\n".join(cell.source for cell in full.cells if cell.cell_type == "markdown")
    assert not re.search(r"\{[\w:-]+\}`|(```|:::)\{|^\(.*\)=$|^:\w+:", prose, re.MULTILINE)
    to_run = [full]
    if solutions := SOURCES[page].count("{solution-start}"):
        student = nbformat.read(site / f"notebooks/{name}-student.ipynb", 4)
        assert prose.count("**Solution.**") == solutions >= (4 if "papers" in page else 2)
        assert "**Solution.**" not in str(student)
        assert len(code(student)) < len(code(full))
        # Where the solutions all come last, the full run begins with the student's.
        if code(student) != code(full)[: len(code(student))]:
            to_run.append(student)
    for notebook in to_run:
        NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert outputs
        assert [output.text for output in outputs if output.get("name") == "stderr"] == []
