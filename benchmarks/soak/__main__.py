import argparse
import sys

from benchmarks import soak

parser = argparse.ArgumentParser(description=soak.__doc__)
parser.add_argument("--slots", type=int, default=10_000)
parser.add_argument("--seconds", type=int, default=24, help="the length of a slot")
parser.add_argument("--lone", action="store_true", help="one daemon, and no standby")
parser.add_argument("--sound", action="store_true", help="run PICOLA, and measure its samples")
parser.add_argument("--seed", type=int, default=2013)
parser.add_argument("--first", type=int, default=0, help="the first slot of some day")
counts = soak.main(**vars(parser.parse_args()))
sys.exit(counts["Failed"] > 0)
