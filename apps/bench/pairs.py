"""Times `affmatch match` and a baseline on two cores, as whole processes and in turn, on lists of image pairs."""
import argparse
import csv
import os
import re
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, Optional

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
STANDARD_LISTS = ("oxford:sift", "strecha:sift", "evd:asift", "unrelated:asift")
MANY_CORES = 16


class Pair(NamedTuple):
    a: str
    b: str
    model: str
    truth: Optional[Path] = None  # for the essential model, it begins with the two camera matrices


def read_pairs(path: Path) -> list[Pair]:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [Pair(str(path.parent / row["a"]), str(path.parent / row["b"]), row["model"],
                 path.parent / row["truth"] if row["model"] == "essential" else None) for row in rows]


def camera_options(pair: Pair, folder: Path) -> list[str]:
    if pair.truth is None:
        return []
    lines = pair.truth.read_text().splitlines(keepends=True)
    (folder / "a.txt").write_text("".join(lines[:3]))
    (folder / "b.txt").write_text("".join(lines[3:6]))
    return ["--intrinsics-a", str(folder / "a.txt"), "--intrinsics-b", str(folder / "b.txt")]


def timed(command: list[str]) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def least_time(command: list[str], runs: int) -> tuple[float, str]:
    return min(timed(command) for _ in range(runs))


def time_of_two_at_once(command: list[str], output: str) -> float:
    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(timed, [[*command, "--output", f"{output}-{copy}.json"] for copy in (1, 2)]))
    return time.perf_counter() - start


def describe_scaling(one: float, two: float, together: float) -> str:
    """Amdahl's law, where two cores are only as much faster than one as two separate processes show."""
    limit = min(2.0, 2 * one / together)
    serial = min(1.0, max(0.0, (two / one - 1 / limit) / (1 - 1 / limit))) if limit > 1 else 1.0
    return (f"two threads gain {one / two:.2f}, and two processes {limit:.2f}; the serial share is {serial:.0%}; "
            f"projected for {MANY_CORES} cores: {one * (serial + (1 - serial) / MANY_CORES):.3f} s")


def compare(name: str, pairs: list[Pair], ours: list[str], peer: list[str], runs: int) -> None:
    seconds = {"one": 0.0, "together": 0.0, "two": 0.0, "peer": 0.0}
    stages: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        output = str(Path(folder, "matches.json"))
        timed([*peer[:-1], "sift", pairs[0].a, pairs[0].b, "homography", output])  # warms the caches
        for pair in pairs:
            cameras = camera_options(pair, Path(folder))
            command = [*ours, pair.a, pair.b, "--model", pair.model, *cameras, "--threads"]
            seconds["one"] += least_time([*command, "1", "--output", output], runs)[0]
            seconds["together"] += min(time_of_two_at_once([*command, "1"], output) for _ in range(runs))
            two, summary = least_time([*command, "2", "--output", output], runs)
            seconds["two"] += two
            stages.update({stage: int(ms) for stage, ms in re.findall(r"(\w+) (\d+)[,)]", summary.splitlines()[-1])})
            seconds["peer"] += least_time([*peer, pair.a, pair.b, pair.model, output, *cameras], runs)[0]
    count = len(pairs)
    one, together, two, theirs = (total / count for total in seconds.values())
    print(f"{name}: {count} pairs, affmatch {two:.3f} s, {peer[-1]} {theirs:.3f} s, ratio={two / theirs:.3f}")
    print(" ", describe_scaling(one, two, together))
    print("  ms a pair:", ", ".join(f"{stage} {ms / count:.0f}" for stage, ms in stages.items()), flush=True)


def main() -> None:
    has_shared = (SHARED / "pairs").is_dir()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lists", nargs="*", metavar="LIST:PEER",
                        help="a TSV with the columns a, b and model, or the name of one in ../shared/pairs; "
                             "then sift or asift")
    parser.add_argument("--preset", default="default")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth pair")
    parser.add_argument("--runs", type=int, default=3, help="of each command, of which the quickest counts")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])  # the baseline gets two cores too
    ours = [str(ROOT / "build/bin/affmatch"), "match", "--preset", arguments.preset]
    peers = str(SHARED / "peers/run" if has_shared else ROOT / "build/bin/bench_peer")

    if not arguments.lists and not has_shared:
        sample = ROOT / "datasets/sample"
        for method in ("sift", "asift"):
            compare("sample", 3 * [Pair(str(sample / "img1.jpg"), str(sample / "img2.jpg"), "homography")], ours,
                    [peers, method], arguments.runs)
        return
    for entry in arguments.lists or STANDARD_LISTS:
        name, _, method = entry.partition(":")
        path = Path(name) if Path(name).is_file() else SHARED / "pairs" / f"{name}.tsv"
        compare(name, read_pairs(path)[::arguments.every], ours, [peers, method or "sift"], arguments.runs)


if __name__ == "__main__":
    main()
