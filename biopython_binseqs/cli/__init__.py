"""The `binseqs` command."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Sequence

from . import arguments, convert, info
from .terminal import Reporter, UsageError

__all__ = ["main"]

# The exit codes that a shell gives to a process ended by these signals.
_BY_SIGNAL, _INTERRUPTED, _PIPE_CLOSED = 128, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # the caller has closed it
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    options = arguments.parse(sys.argv[1:] if argv is None else argv)
    reporter = Reporter(quiet=options.quiet)
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            # As an exception, the signal lets writers remove their temporary files.
            for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
                if signal.getsignal(number) == signal.SIG_DFL:
                    signal.signal(number, lambda caught, _: sys.exit(_BY_SIGNAL + caught))
                    stack.callback(signal.signal, number, signal.SIG_DFL)
        stack.enter_context(reporter.showing_warnings())
        try:
            with reporter.about(""):
                (convert.run if options.command == "convert" else info.run)(options, reporter)
                sys.stdout.flush()
        except UsageError as error:
            reporter.say("error", str(error))
            return 2
        except KeyboardInterrupt:
            reporter.say("error", "interrupted")
            _drop_output()
            return _INTERRUPTED
        except SystemExit:
            _drop_output()
            raise
        except BrokenPipeError:
            _drop_output()
            return _PIPE_CLOSED
    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()
    return int(reporter.failed)


def _drop_output() -> None:
    """Python flushes once more as it exits, and would fail or wait on the pipe."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
