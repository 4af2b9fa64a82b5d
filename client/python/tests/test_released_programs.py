"""The programs of each release run unchanged, and its stored models and requests open."""

import math
import subprocess
from pathlib import Path

import cornercut
import grpc
import pytest
from cornercut.v1 import bound_pb2
from google.protobuf import json_format
from pages import check_example, check_page

HERE = Path(__file__).parents[3] / "tests" / "released"
CORPUS = "4aa9762/tests/fuzz/corpus"

# The optima are from enumeration. The requests of the fuzzer's corpus have a damaged state, which
# counts as none. The state of resumed.request.json is a real one.
MODELS = {
    f"{CORPUS}/model/design": math.log(4.5),
    f"{CORPUS}/model/named": -2,
    "stored/cut.model.json": 9.25,
    "stored/design.model.json": math.log(9),
    "stored/mixed.model.json": 6.875,
    "stored/negations.model.json": -4,
    "stored/spins.model.json": -4.75,
}
REQUESTS = {
    f"{CORPUS}/bound/assignment.json": 8.5,
    f"{CORPUS}/bound/design.json": 1.67382117,
    f"{CORPUS}/bound/elimination.json": 18,
    f"{CORPUS}/bound/knapsack.json": 34.5,
    f"{CORPUS}/bound/linearised_node.json": 2,
    f"{CORPUS}/bound/mixed.json": 4.15,
    f"{CORPUS}/bound/semidefinite.json": -23.7,
    "stored/resumed.request.json": 66,
}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    directory = tmp_path_factory.mktemp("released")
    subprocess.run([HERE / "extract.sh", directory], check=True)
    (directory / "stored").symlink_to(HERE / "stored")
    return directory


def test_a_released_example(released, new_solver, name, capsys):
    check_example(released / f"ffcaa89/client/python/examples/with_{name}.py", capsys)


@pytest.mark.parametrize(
    "page",
    [
        "ffcaa89/client/python/README.md",
        "4aa9762/README.md",
        "4aa9762/client/python/README.md",
        "4aa9762/docs/python-problems.md",
        "4aa9762/docs/walkthrough.md",
    ],
)
def test_a_released_page(released, page, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    check_page(released / page, capsys)


@pytest.mark.parametrize(("file", "optimum"), MODELS.items())
def test_a_stored_model(released, file, optimum):
    for problem in (released / file, cornercut.read(released / file)):
        result = cornercut.solve(problem)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-5))
        assert (-1 in result.solution.values()) == ("spins" in file)


@pytest.mark.parametrize(("file", "optimum"), REQUESTS.items())
def test_a_stored_bound_request(released, real, file, optimum):
    request = json_format.Parse((released / file).read_text(), bound_pb2.BoundRequest())
    with grpc.insecure_channel(real.address) as channel:
        call = channel.unary_unary("/cornercut.v1.CutService/Bound")
        reply = bound_pb2.BoundResponse.FromString(call(request.SerializeToString(), timeout=60))
    assert reply.HasField("bound")
    excess = (reply.bound - optimum) * (1 if request.model.maximize else -1)
    searched = not request.options.no_branching and not request.HasField("node")
    assert -1e-7 <= excess <= (request.options.absolute_gap + 1e-5 if searched else 1)
