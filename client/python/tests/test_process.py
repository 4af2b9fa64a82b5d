"""The private server's life, fork and Ctrl-C. Each test is a Python process of its own."""

import os
import select
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

PRELUDE = """
import os, signal, sys
import cornercut

client = cornercut.Client()

def cut(client=client):
    edge = cornercut.max_cut([(0, 1, 3)])
    return cornercut.separate(edge, [0.5, 0.5, 1], [[1, 0, 0]], client=client).coefficients.sum()

def server():
    return client._connection._server
"""


def command(code):
    return [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]


def run(code, **environment):
    return subprocess.run(
        command(code), capture_output=True, text=True, timeout=60, env=os.environ | environment
    )


@pytest.mark.parametrize("replicas", [1, 2], ids=["a call", "a first call with its health checks"])
def test_ctrl_c_anywhere_in_grpc_leaves_the_client_to_other_threads(real, replicas):
    done = run(f"""
        import itertools, threading

        def interrupt_at(place):
            # Python runs a signal's handler as a function starts, and after a call into C.
            passed = itertools.count()

            def watch(frame, event, _):
                in_locking = frame.f_code.co_name in ("__enter__", "__exit__")
                in_threading = frame.f_code.co_filename == threading.__file__
                if in_locking and in_threading and event in ("call", "c_return"):
                    if next(passed) == place:
                        raise KeyboardInterrupt

            return watch

        for place in range(40):
            shared = cornercut.Client(",".join([{real.address!r}] * {replicas}))
            sys.setprofile(interrupt_at(place))
            try:
                cut(shared)
            except KeyboardInterrupt:
                print("interrupted")
            sys.setprofile(None)
            other = threading.Thread(target=lambda: print(cut(shared), cut(shared)), daemon=True)
            other.start()
            other.join(20)
            if other.is_alive():
                os._exit(1)
    """)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("interrupted") >= 16
    assert len([line for line in done.stdout.splitlines() if line != "interrupted"]) == 40


def test_an_lp_whose_thread_cannot_start_raises():
    done = run("""
        import _thread
        from cornercut._interrupts import run_apart

        def refuse(*_):
            raise RuntimeError("no more threads")

        _thread.start_new_thread = refuse
        run_apart(lambda: None, lambda: None)
    """)
    assert "RuntimeError: no more threads" in done.stderr


@pytest.mark.parametrize("ending", ["sys.exit()", "os.kill(os.getpid(), signal.SIGKILL)"])
def test_the_server_ends_with_its_parent(ending):
    code = f"cut(); print(server()._process.pid, server().address, flush=True); input(); {ending}"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command(code), **pipes) as parent:
        pid, address = parent.stdout.readline().split()
        server = os.pidfd_open(int(pid))
        parent.communicate("\n", timeout=60)
    assert select.select([server], [], [], 30)[0]
    os.close(server)
    directory = Path(address.removeprefix("unix:")).parent
    if "kill" in ending:
        directory.rmdir()
    assert not directory.exists()


@pytest.mark.parametrize("call", ["cut()", "cornercut.solve(graph, time_limit=100)"])
def test_no_fork_keeps_a_program_alive(call):
    """The fork is asked for as soon as the program exists, and lives until its input closes."""
    code = f"""
        import itertools, random, subprocess, threading

        def fork(program):
            if os.fork():
                print(program, flush=True)
            else:
                os.read(0, 1)
                os._exit(0)

        class Watched(subprocess.Popen):
            def __init__(self, *arguments, **keywords):
                super().__init__(*arguments, **keywords)
                forker = threading.Thread(target=fork, args=[self.pid])
                forker.start()
                forker.join(0.1)

        subprocess.Popen = Watched
        signal.signal(signal.SIGIO, signal.SIG_IGN)
        pairs = list(itertools.combinations(range(200), 2))
        graph = cornercut.max_cut(random.Random(1).sample(pairs, 9000))
        {call}
        signal.pause()
    """
    with subprocess.Popen(command(code), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        program = os.pidfd_open(int(parent.stdout.readline()))
        parent.kill()
        assert select.select([program], [], [], 30)[0]
    os.close(program)


def test_a_dead_server_is_started_again():
    result = run("cut(); server()._process.kill(); print(round(cut()))")
    assert result.stdout == "3\n", result.stderr


def test_settings_for_shared_servers_and_odd_directories_do_no_harm(tmp_path):
    directory = tmp_path / ("long" * 30)
    directory.mkdir()
    result = run("print(round(cut()))", CORNERCUT_TOKEN_FILE="absent", TMPDIR=str(directory))
    assert result.stdout == "3\n", result.stderr


def test_a_missing_program_says_how_to_get_it(tmp_path):
    assert "scripts/build.sh" in run("cut()", PATH=str(tmp_path)).stderr


def test_a_server_that_cannot_start_is_quoted(tmp_path):
    program = tmp_path / "cornercut-server"
    program.write_text("#!/bin/sh\necho out of luck >&2\nexit 1\n")
    program.chmod(0o755)
    assert "did not start: out of luck" in run("cut()", PATH=str(tmp_path)).stderr


def test_a_fork_before_the_first_call_works():
    result = run("""
        child = os.fork()
        if child:
            os.waitpid(child, 0)
        print(round(cut()))
    """)
    assert result.stdout == "3\n3\n", result.stderr


def test_a_later_fork_fails_clearly_and_leaves_the_parent_its_server():
    result = run("""
        cut()
        before = server()._process.pid
        child = os.fork()
        if child == 0:
            for each in (client, cornercut.Client()):
                try:
                    cut(each)
                except cornercut.Error as error:
                    print("spawn" in str(error))
            sys.exit()
        print(os.waitpid(child, 0)[1], round(cut()), server()._process.pid == before)
    """)
    assert result.stdout == "True\nTrue\n0 3 True\n", result.stderr
