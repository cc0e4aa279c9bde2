"""`python -m tourlab.peers NAME`: a peer as a program for `--server`."""

import argparse
import sys

from tourlab import Error, peers, serve

parser = argparse.ArgumentParser(prog="python -m tourlab.peers", description=__doc__)
parser.add_argument("name", choices=peers.__all__)
try:
    serve(getattr(peers, parser.parse_args().name))
except Error as error:
    sys.exit(f"error: {error}")
