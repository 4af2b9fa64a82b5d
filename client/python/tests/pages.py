"""Runs the programs of examples and docs, which say what they print."""

import re
import runpy

from conftest import require_package

PAGES = (
    "README.md",
    "client/python/README.md",
    "docs/long-solves.md",
    "docs/python-problems.md",
    "docs/submodular.md",
    "docs/walkthrough.md",
)


def check_example(example, capsys):
    runpy.run_path(str(example))
    assert example.read_text().rpartition("# Prints: ")[2] in capsys.readouterr().out


def check_page(page, capsys):
    blocks = re.findall(r"(?s)```python\n(.*?)```", page.read_text())
    assert blocks
    names = {}
    for block in blocks:
        for module in re.findall(r"(?m)^import (\w+)", block):
            require_package(module)
        # Only the walk-through's blocks build on each other.
        exec(block, names if page.stem == "walkthrough" else {})
        assert capsys.readouterr().out == "".join(re.findall(r"# Prints: (.*\n)", block))
