"""The `tourlab` command."""

import signal
import sys
import sysconfig
from pathlib import Path

from tourlab import _native


def main() -> None:
    # The command handles Ctrl-C itself, or else ends by it as a native program does.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv))


if __name__ == "__main__":
    # A coordinator and `launch` start the command again, by its script.
    sys.argv[0] = str(Path(sysconfig.get_path("scripts")) / "tourlab")
    main()
