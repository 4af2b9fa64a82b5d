import re
import runpy
from pathlib import Path

from conftest import require

EXAMPLES = Path(__file__).parent.parent / "examples"


def test_the_example_prints_its_optimum(new_solver, name, capsys):
    example = EXAMPLES / f"with_{name}.py"
    runpy.run_path(str(example))
    promised = example.read_text().rpartition("# Prints: ")[2]
    assert promised in capsys.readouterr().out


def test_the_readme_prints_what_it_promises(capsys):
    require("scip")
    blocks = re.findall(r"(?s)```python\n(.*?)```", (EXAMPLES.parent / "README.md").read_text())
    assert len(blocks) == 2
    for block in blocks:
        exec(block, {})
        assert capsys.readouterr().out == block.rpartition("# Prints: ")[2]
