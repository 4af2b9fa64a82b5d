from pathlib import Path

import pytest
from pages import PAGES, check_example, check_page

EXAMPLES = Path(__file__).parent.parent / "examples"


def test_the_example_prints_its_optimum(new_solver, name, capsys):
    check_example(EXAMPLES / f"with_{name}.py", capsys)


@pytest.mark.parametrize("page", PAGES)
def test_a_page_prints_what_it_promises(page, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    check_page(EXAMPLES.parents[2] / page, capsys)
