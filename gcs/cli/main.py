"""The entry point: parses the command line, runs one command, and turns errors into exit codes."""

import atexit
import gc
import importlib
import io
import sys
from collections.abc import Sequence

from gcs.cli.arguments import parse_arguments
from planner.errors import CoveyError

INCOMPLETE, REFUSED = 1, 2


def main(argv: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 job incomplete, 2 bad input or no feasible plan."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)
    arguments = parse_arguments(argv)
    # Importing numba and scikit-learn makes many lasting objects. Searching them for garbage as they
    # load, and again at exit, would cost a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        code: int = importlib.import_module(f"gcs.cli.{arguments.command}").run(arguments)
    except CoveyError as error:
        return _refuse(str(error))
    except OSError as error:
        return _refuse(f"{error.filename or 'The system refused'}: {error.strerror or error}.")
    except KeyboardInterrupt:
        print("\nStopped.", file=sys.stderr)
        return INCOMPLETE
    return code


def _refuse(message: str) -> int:
    from gcs.report.phrases import printable

    print("covey: " + "\n".join(map(printable, message.splitlines())), file=sys.stderr)
    return REFUSED
