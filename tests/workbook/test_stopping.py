"""However a command is stopped, it tidies up and says so in one line."""

import _thread
import signal
import threading
from concurrent.futures import Future

import pytest

from betis import InputError
from betis.cli import commands
from betis.workbook.figures import as_they_finish

SIGNALS = [stop for stop in signal.Signals if stop.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@pytest.fixture
def run(command, monkeypatch):
    """Runs a function as if it were the work of a command."""
    before = {stop: signal.signal(stop, signal.default_int_handler) for stop in SIGNALS}

    def run_as_command(work):
        monkeypatch.setattr(commands, "init", lambda _: work())
        return command("init", "unused")

    yield run_as_command
    for stop, handler in before.items():
        signal.signal(stop, handler)


@pytest.mark.parametrize("stop", SIGNALS)
def test_a_second_signal_does_not_disturb_the_tidying(run, stop):
    def work():
        try:
            signal.raise_signal(stop)
        finally:
            signal.raise_signal(stop)
            print("tidied")

    assert run(work) == (130, "tidied\n", "betis: interrupted\n")
    assert signal.getsignal(stop) is signal.default_int_handler


def test_ctrl_c_in_a_compiled_kernel(run):
    def work():  # as Numba's dispatcher does
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as interrupt:
            raise SystemError("returned a result with an exception set") from interrupt

    assert run(work) == (130, "", "betis: interrupted\n")


def test_ctrl_c_works_again_if_a_library_swallowed_the_first(run):
    def work():
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    assert run(work)[0] == 130


def test_a_bug_is_not_passed_off_as_an_interruption(run):
    with pytest.raises(ZeroDivisionError):
        run(lambda: 1 / 0)


def test_running_out_of_memory(run):
    code, _, error = run(lambda: bytearray(2**60))
    assert code == 1 and error.startswith("betis: out of memory") and error.count("\n") == 1


def test_waiting_for_notebooks_notices_a_ctrl_c_that_does_not_end_the_wait(run):
    """That is how Windows delivers it, and `interrupt_main` too."""
    notebook = Future()
    give_up = threading.Timer(30, notebook.set_result, ["done"])

    def work():
        give_up.start()
        threading.Timer(0.1, _thread.interrupt_main).start()
        list(as_they_finish([notebook]))

    code, _, _ = run(work)
    give_up.cancel()
    assert code == 130 and not notebook.done()


def test_an_error_that_quotes_a_file_cannot_steer_the_terminal(run):
    def work():
        raise InputError("first \x1b[2J\nsecond")

    assert run(work) == (1, "", "betis: first \\x1b[2J\nbetis: second\n")
