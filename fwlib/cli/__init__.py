"""The ``fwlib`` command. It parses and prints, and nothing else."""

import argparse
import io
import logging
import os
import shlex
import signal
import sys
from collections.abc import Sequence

import fwlib
from fwlib.cli import book, risk, webs
from fwlib.errors import InputError, RunError
from fwlib.readers.messages import MissingOption

log = logging.getLogger("fwlib")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("fwlib", description="Food webs under multiple stressors.")
    parser.add_argument("--version", action="version", version=fwlib.__version__)
    commands = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")
    book.add_commands(commands)
    webs.add_commands(commands)
    risk.add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 0 on success, 1 if a run failed, 2 on bad input and 130 if interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    lacks_table = arguments.command == "assess" and arguments.table is None
    if lacks_table and len(rest) == 1 and not rest[0].startswith("-"):
        arguments.table = rest.pop()  # argparse misses an optional positional that follows options
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    log.handlers, log.propagate = [logging.StreamHandler(sys.stderr)], False
    log.setLevel(logging.INFO)
    terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return arguments.run(arguments) or 0
    except MissingOption as error:
        typed = shlex.join(["fwlib", *(sys.argv[1:] if argv is None else argv)])
        print(f"Error: {error.problem} For example:\n  {typed} {error.example}", file=sys.stderr)
        return 2
    except (InputError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as stop:
        print(f"Interrupted {stop}".strip() + ". Earlier output is unchanged.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as when piped into `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        signal.signal(signal.SIGTERM, terminate)
        log.handlers, log.propagate = [], True
        log.setLevel(logging.NOTSET)
