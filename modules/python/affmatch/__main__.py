"""`python -m affmatch` runs the program that was installed, or built, with this package."""
import os
import sys
import sysconfig
from pathlib import Path


def main() -> None:
    # An installation has it among the scripts, and a build beside the package's folder.
    folders = [Path(__file__).absolute().parents[2] / "bin", Path(sysconfig.get_path("scripts")),
               Path(sysconfig.get_path("scripts", f"{os.name}_user")), Path(__file__).absolute().parents[1] / "bin"]
    for program in (folder / "affmatch" for folder in folders):
        if program.is_file():
            os.execv(program, ["affmatch", *sys.argv[1:]])
    sys.exit("affmatch: the program is not installed beside this package")


if __name__ == "__main__":
    main()
