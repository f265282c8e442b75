"""The `uc` program, which is also `python -m unitcommitment`."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's handler would wait for the program to return, which it never does.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.run_program(sys.argv[1:], [sys.executable, "-P", "-m", "unitcommitment"])


if __name__ == "__main__":
    main()
