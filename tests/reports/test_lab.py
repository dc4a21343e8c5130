import pytest

import workbench as wb
from workbench.reports.lab import copy_notebooks
from workbench.reports.library import bundled_notebooks


def test_copying_the_notebooks_out_never_overwrites_an_edit(tmp_path):
    assert copy_notebooks(tmp_path) == [notebook.name for notebook in bundled_notebooks()]
    (tmp_path / "00_start_here.ipynb").write_text("edited")
    (tmp_path / "studies/index_report.ipynb").unlink()
    assert copy_notebooks(tmp_path) == ["studies/index_report"]
    assert (tmp_path / "00_start_here.ipynb").read_text() == "edited"


def test_a_folder_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "notebooks").write_text("a file")
    with pytest.raises(wb.InputError, match="cannot be written"):
        copy_notebooks(tmp_path / "notebooks")
