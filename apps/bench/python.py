"""Times `affmatch.match` in this process, against the time that the program says it spent in the library."""
import re
import sys
import time
from pathlib import Path

from pairs import ROOT, Pair, read_pairs, timed

import affmatch

sample = [Pair(str(ROOT / "datasets/sample/img1.jpg"), str(ROOT / "datasets/sample/img2.jpg"), "homography")]
in_python = in_program = 0.0
for a, b, model, _ in read_pairs(Path(sys.argv[1])) if len(sys.argv) > 1 else 10 * sample:
    images = affmatch.read_image(a), affmatch.read_image(b)
    start = time.perf_counter()
    affmatch.match(*images, model=model)
    in_python += time.perf_counter() - start
    summary = timed([str(ROOT / "build/bin/affmatch"), "match", a, b, "--model", model])[1]
    in_program += int(re.findall(r"time +(\d+) ms", summary)[0]) / 1000
print(f"Python {in_python:.2f} s, the program {in_program:.2f} s, ratio={in_python / in_program:.2f}")
