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
_INTERRUPTED, _PIPE_CLOSED, _TERMINATED = 130, 141, 143


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    options = arguments.parser().parse_args(argv)
    reporter = Reporter(quiet=options.quiet)
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            # As an exception, the signal lets writers remove their temporary files.
            before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))
            stack.callback(signal.signal, signal.SIGTERM, before or signal.SIG_DFL)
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
            return _INTERRUPTED
        except BrokenPipeError:
            _drop_output()
            return _PIPE_CLOSED
    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()
    return int(reporter.failed)


def _drop_output() -> None:
    """Python flushes once more as it exits, and would print a traceback."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
