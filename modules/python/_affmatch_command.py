"""The `affmatch` command of a wheel. It lies beside the package, whose import would slow every start."""
import os
import sys
from pathlib import Path


def main() -> None:
    os.execv(Path(__file__).with_name("affmatch") / "bin/affmatch", ["affmatch", *sys.argv[1:]])
