"""The `ncikit` command, as the wheel installs it."""

import os
import signal
import sys

from . import _core


def main() -> int:
    # Python's own handler would only act once the command had returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ.setdefault("NCIKIT_PYTHON", sys.executable)
    return _core.main(["ncikit", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
