import runpy
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"


def test_the_example_prints_its_optimum(new_solver, name, capsys):
    example = EXAMPLES / f"with_{name}.py"
    runpy.run_path(str(example))
    promised = example.read_text().rpartition("# Prints: ")[2]
    assert promised in capsys.readouterr().out
