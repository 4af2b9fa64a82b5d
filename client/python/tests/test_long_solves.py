"""Solves on several workers that come and go, and solves that are killed and resumed."""

import concurrent.futures
import contextlib
import json
import os
import resource
import signal
import subprocess
import time
import zlib
from pathlib import Path

import cornercut
import pytest
from conftest import require_package
from servers import RealServer

STORED = Path(__file__).parents[3] / "tests/released/stored"


def generated(folder, vertices):
    path = folder / f"graph{vertices}.txt"
    subprocess.check_call(
        ["cornercut", "generate", "graph", f"--vertices={vertices}", f"--output={path}"]
    )
    return path


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """It takes a few seconds."""
    return generated(tmp_path_factory.mktemp("graphs"), 110)


@pytest.fixture(scope="module")
def optimum(graph):
    return cornercut.solve(graph).objective


def once_after(seconds, action):
    """A progress function. Its `done` says whether the action came while the gap was open."""

    def progress(state):
        if not progress.done and state.seconds > seconds and state.gap:
            progress.done = True
            action()

    progress.done = False
    return progress


def test_progress_ends_with_the_result(graph):
    seen = []
    result = cornercut.solve(graph, time_limit=1.5, progress=seen.append)
    assert len(seen) > 1
    assert all(each.bound >= result.objective for each in seen)
    assert seen[-1] == cornercut.Progress(
        result.seconds, result.objective, result.bound, result.gap
    )
    with pytest.raises(ZeroDivisionError):
        cornercut.solve(graph, progress=lambda _: 1 / 0)


def test_a_replica_is_lost_and_a_new_one_takes_over(graph, optimum, tmp_path_factory, caplog):
    folder = tmp_path_factory.mktemp("s")
    first, second, late = (RealServer(f"unix:{folder}/{k}", "--threads=1") for k in range(3))
    with first, second, contextlib.ExitStack() as stack:
        progress = once_after(
            0.2, lambda: (stack.enter_context(late), first.kill(), time.sleep(0.3), second.kill())
        )
        pool = ",".join(each.address for each in (first, second, late))
        result = cornercut.solve(graph, client=pool, workers=3, progress=progress)
    assert (result.status, result.objective, progress.done) == ("optimal", optimum, True)
    assert "alone" not in caplog.text


def test_a_dask_worker_is_killed(graph, optimum, caplog):
    distributed = require_package("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        progress = once_after(0.2, lambda: os.kill(victim, signal.SIGKILL))
        result = cornercut.solve(graph, executor=client, progress=progress)
    assert (result.status, result.objective, progress.done) == ("optimal", optimum, True)
    assert not [record for record in caplog.records if record.name == "cornercut"]


class CountingExecutor(concurrent.futures.ThreadPoolExecutor):
    def __init__(self):
        super().__init__(2)
        self.workers = set()

    def submit(self, function, method, request):
        self.workers.add(cornercut.v1.bound_pb2.BoundRequest.FromString(request).worker)
        return super().submit(function, method, request)


def test_every_worker_of_an_executor_gets_slices(graph, optimum):
    with CountingExecutor() as executor:
        result = cornercut.solve(graph, executor=executor, workers=3)
    assert (result.status, result.objective, executor.workers) == ("optimal", optimum, {1, 2, 3})


def saved(path):
    return json.loads(path.read_text().partition("\n")[2])


def rewrite(path, **fields):
    body = json.dumps(saved(path) | fields)
    path.write_text(f"cornercut checkpoint 1 {zlib.crc32(body.encode()):08x}\n{body}\n")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_killed_solve_resumes(graph, optimum, workers, tmp_path):
    path = tmp_path / "checkpoint"
    command = [
        "cornercut",
        "solve",
        graph,
        "--quiet",
        f"--checkpoint={path}",
        f"--workers={workers}",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while not (path.exists() and saved(path)["state"]):
            assert process.poll() is None or saved(path)["state"]
            time.sleep(0.01)
        process.kill()
    assert saved(path)["bound"] >= optimum
    result = cornercut.solve(graph, checkpoint=path, workers=workers)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert saved(path)["bound"] == optimum


def test_a_state_of_another_release_leaves_the_solution_and_the_bound(tmp_path):
    hard, path = generated(tmp_path, 150), tmp_path / "checkpoint"
    before = cornercut.solve(hard, checkpoint=path, time_limit=1.5)
    rewrite(path, state="bm8gc3RhdGU=")
    after = cornercut.solve(hard, checkpoint=path, time_limit=0.01)
    assert after.objective >= before.objective
    assert after.bound <= before.bound


def test_a_narrower_gap_goes_on(graph, optimum, tmp_path):
    path = tmp_path / "checkpoint"
    assert cornercut.solve(graph, checkpoint=path, gap=0.01).bound > optimum
    assert cornercut.solve(graph, checkpoint=path).bound == optimum


def test_a_stored_checkpoint_of_version_1(tmp_path):
    path = tmp_path / "checkpoint"
    path.write_bytes((STORED / "cut.checkpoint").read_bytes())
    before = saved(path)
    result = cornercut.solve(STORED / "cut.model.json", checkpoint=path, time_limit=1e-6)
    assert (result.status, result.bound) == ("optimal", before["bound"])
    assert list(result.solution.values()) == before["solution"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text, "another model, which was read from '.*graph10.txt"),
        (lambda text: text[:-20], "damaged"),
        (lambda text: text.replace('"bound":', '"bound":1'), "damaged"),
        (lambda text: text.replace("checkpoint 1", "checkpoint 2"), "version 2"),
        (lambda text: "my notes", "no checkpoint"),
    ],
)
def test_another_file_is_refused_and_kept(damage, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "checkpoint"
    cornercut.solve(generated(Path(), 10), checkpoint=path)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(ValueError, match=message):
        cornercut.solve(generated(Path(), 11), checkpoint=path)
    assert path.read_text() == text


def test_a_full_disk_leaves_the_last_checkpoint(tmp_path):
    graph, path = generated(tmp_path, 40), tmp_path / "checkpoint"

    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (400, 400))

    command = ["cornercut", "solve", graph.name, "--quiet", "--json", "--checkpoint=checkpoint"]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=tmp_path, preexec_fn=limit_files
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "warning: cannot write the checkpoint" in done.stderr
    assert saved(path)["solution"] == []
    assert sorted(tmp_path.iterdir()) == [path, graph]
    assert cornercut.solve(graph, checkpoint=path).status == "optimal"


def test_a_checkpoint_that_cannot_be_written_fails_at_once(graph, tmp_path):
    with pytest.raises(cornercut.Error, match="cannot write the checkpoint"):
        cornercut.solve(graph, checkpoint=tmp_path / "missing" / "checkpoint")
