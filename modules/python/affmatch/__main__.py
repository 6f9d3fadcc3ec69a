"""`python -m affmatch` runs the program that was installed, or built, with this package."""
import os
import sys
from pathlib import Path

from . import _core


def main() -> None:
    package = Path(_core.__file__).absolute().parent
    for folder in (package, package.parents[1]):  # of an installation, and of a build
        if (program := folder / "bin/affmatch").is_file():
            os.execv(program, ["affmatch", *sys.argv[1:]])
    sys.exit("affmatch: the program is not installed beside this package")


if __name__ == "__main__":
    main()
