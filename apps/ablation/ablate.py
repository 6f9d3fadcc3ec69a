"""Switches off each part of the matcher in turn, and prints what that costs, as a Markdown table.

A part is scored only on the pairs where it acts. Scores are kept in the work folder; empty it after a change.
"""
import argparse
import csv
import json
import math
import os
import resource
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, Optional

ROOT = Path(__file__).resolve().parents[2]
PATH_COLUMNS = ("a", "b", "truth")
NOT_OPTIONAL = {"features", "refusal"}

Score = dict[str, Any]


class Job(NamedTuple):
    program: Path
    work: Path
    source: Path
    row: dict[str, str]
    shake: Optional[int]
    without: str = ""


def score(job: Job) -> Optional[Score]:
    """None for a pair that cannot be shaken."""
    kept = job.work / f"{job.source.stem}-{job.row['name']}-{job.shake}-{job.without}.json"
    if not kept.exists():
        row = job.row | {key: str(job.source.parent.resolve() / job.row[key]) for key in PATH_COLUMNS
                         if job.row[key] != "unrelated"}
        with tempfile.TemporaryDirectory() as folder:
            single = Path(folder, "pair.tsv")
            single.write_text("\t".join(row) + "\n" + "\t".join(row.values()) + "\n")
            before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            words = ["benchmark", str(single), "--no-detector", "--threads", "1", "-q", "-o", f"{folder}/scores.json"]
            words += [] if job.shake is None else ["--shake", str(job.shake)]
            done = subprocess.run([str(job.program), *words], env=os.environ | {"AFFMATCH_WITHOUT": job.without},
                                  capture_output=True, text=True)
            if "can be shaken" in done.stderr:
                return None
            if done.returncode != 0:
                raise RuntimeError(f"{job.source}, {job.row['name']}: {done.stderr}")
            found = json.loads(Path(folder, "scores.json").read_text())["pairs"][0]["matcher"]
        found["seconds"] = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        found["used"] = [line.removeprefix("used ") for line in done.stderr.splitlines() if line.startswith("used ")]
        kept.write_text(json.dumps(found))
    result: Score = json.loads(kept.read_text())
    return result


def table_row(part: str, acts: int, pairs: list[tuple[Score, Score]]) -> str:
    def change(key: str) -> str:
        return " → ".join(str(sum(pair[side][key] for pair in pairs)) for side in (0, 1))

    ratios = [math.log((1 + off["correct"]) / (1 + on["correct"])) for on, off in pairs
              if on["solved"] and off["solved"]]
    time = sum(off["seconds"] for _, off in pairs) / sum(on["seconds"] for on, _ in pairs)
    return (f"| {part} | {acts} | {len(pairs)} | {change('solved')} | {change('wrong')} | {change('needless')} | "
            f"{math.exp(sum(ratios) / max(1, len(ratios))):.2f} | {time:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run ablation", description=__doc__)
    parser.add_argument("lists", nargs="+", type=Path, metavar="LIST.tsv")
    parser.add_argument("--parts", nargs="+", help="by default, all that act")
    parser.add_argument("--shake", type=int, metavar="SEED")
    parser.add_argument("--most", type=int, default=10 ** 9, help="pairs to score for each part, evenly spread")
    parser.add_argument("--work", type=Path, default=ROOT / "build-ablation/scores", metavar="FOLDER")
    parser.add_argument("--program", type=Path, default=ROOT / "build-ablation/bin/affmatch", metavar="FILE")
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    jobs = [Job(arguments.program, arguments.work, source, row, arguments.shake) for source in arguments.lists
            for row in csv.DictReader(source.read_text().splitlines(), delimiter="\t")]
    with ProcessPoolExecutor() as pool:
        base = [(job, found) for job, found in zip(jobs, pool.map(score, jobs)) if found]
        print("| Without | Acts on | Scored | Solved | Wrong | Needless warnings | Correct matches | Time |")
        print("| --- " * 8 + "|")
        for part in arguments.parts or sorted({part for _, found in base for part in found["used"]} - NOT_OPTIONAL):
            acting = [(job, found) for job, found in base if part in found["used"]]
            count = min(len(acting), arguments.most)
            chosen = [acting[i * len(acting) // count] for i in range(count)]
            scores = pool.map(score, [job._replace(without=part) for job, _ in chosen])
            if chosen:
                print(table_row(part, len(acting), [(on, off) for (_, on), off in zip(chosen, scores) if off]),
                      flush=True)


if __name__ == "__main__":
    main()
