"""Fits the matcher's confidence, checks it on scenes that the fit has not seen, and rewrites its weights.

The results come from `affmatch benchmark` on the given lists, shaken with each seed. They are kept in the work folder;
empty it after a change to the matcher.
"""
import argparse
import csv
import json
import os
import re
import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
WEIGHTS = ROOT / "modules/matching/selection/src/confidence_weights.hpp"
# What the evidence rests on, in the order of Basis. The seeds take turns with each one's sets of options.
BASES: dict[str, list[list[str]]] = {
    "pixels": [[], ["--preset", "fast"], [], ["--preset", "realtime"], ["--preset", "thorough"]],
    "descriptors": [["--no-align"]], "points": [["--matcher", "sift", "--estimator", "affmatch"]]}
MISCALIBRATED_STRIDE = 4  # pairs of a list for each one that is also run with wrong intrinsics
FOLDS = 5
RIDGE = 0.3  # on the weights of cues that have been scaled to a deviation of 1
NEWTON_STEPS = 30
BANDS = (0, 0.2, 0.5, 0.8, 0.9, 0.95, 0.99, 1.001)
# A cue whose meaning gives it a sign keeps that sign, whatever a few scenes suggest.
SIGNS = dict.fromkeys(["evidence", "agreement", "obeying"], 1) | dict.fromkeys(
    ["look_alikes", "rival", "shortfall", "undecided", "uncertainty", "degenerate", "off_plane", "alike_edges",
     "gross_error", "miscalibrated", "contradicted", "too_simple"], -1)

Floats = NDArray[np.float64]


class Results(NamedTuple):
    names: list[str]
    cues: Floats
    right: NDArray[np.bool_]
    solved: NDArray[np.bool_]
    scenes: list[str]


def miscalibrated(lists: list[Path], folder: Path) -> list[Path]:
    """A list of some of the pairs that have intrinsics, with those of an image of twice the size."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = [row | {key: str(path.parent.resolve() / row[key]) for key in ("a", "b", "truth")} for path in lists
            for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t")
            if row["model"] == "essential"][::MISCALIBRATED_STRIDE]
    for row in rows:
        truth = np.loadtxt(row["truth"])
        truth[[0, 1, 3, 4]] *= 2
        row["truth"] = str(folder.resolve() / f"{row['name']}.txt")
        np.savetxt(row["truth"], truth)
    path = folder / "miscalibrated.tsv"
    path.write_text("".join("\t".join(cells) + "\n" for cells in [*rows[:1], *(row.values() for row in rows)]))
    return [path] if rows else []


def gather(program: Path, lists: list[Path], seeds: list[int], folder: Path, options: list[list[str]]) -> list[Path]:
    """Every other seed also rotates B. The fit must see the results that would be refused too."""
    runs = {folder / f"{path.stem}-{seed}.json":
            [str(path), "--shake", str(seed), *["--turn"] * (i % 2), *options[i % len(options)]]
            for i, seed in enumerate(seeds) for path in lists}

    def run(output: Path) -> None:
        if not output.exists():
            subprocess.run([str(program), "benchmark", *runs[output], "--no-detector", "--threads", "1", "--quiet",
                            "--output", str(output)], check=True, capture_output=True,
                           env=os.environ | {"AFFMATCH_WITHOUT": "refusal"})

    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(run, runs))
    return list(runs)


def read_results(files: list[Path]) -> Results:
    """A pair's scene, or its kind, is its name up to the first digit or hyphen."""
    pairs = [(pair["scene"], score) for file in files for pair in json.loads(file.read_text())["pairs"]
             for score in pair["matchers"].values() if score["cues"]]
    scores = [score for _, score in pairs]
    return Results(list(scores[0]["cues"]), np.array([list(score["cues"].values()) for score in scores]),
                   np.array([not score["false"] for score in scores]), np.array([score["solved"] for score in scores]),
                   [re.split(r"[-\d]", scene)[0] for scene, _ in pairs])


def probability(weights: Floats, cues: Floats) -> Floats:
    result: Floats = 1 / (1 + np.exp(-weights[0] - cues @ weights[1:]))
    return result


def fit(names: list[str], cues: Floats, right: NDArray[np.bool_]) -> Floats:
    """Logistic regression. The first weight is the base."""
    mean, deviation = cues.mean(axis=0), cues.std(axis=0) + 1e-9
    terms = np.c_[np.ones(len(cues)), (cues - mean) / deviation]
    signs = np.array([0] + [SIGNS.get(name, 0) for name in names])
    ridge = np.r_[0, np.full(len(names), RIDGE)]
    while True:
        weights = np.zeros(terms.shape[1])
        for _ in range(NEWTON_STEPS):
            p = probability(weights, terms[:, 1:])
            weights += np.linalg.solve((terms.T * p * (1 - p)) @ terms + np.diag(ridge),
                                       terms.T @ (right - p) - ridge * weights)
        if (weights * signs).min() > -1e-6:
            result: Floats = np.r_[weights[0] - weights[1:] @ (mean / deviation), weights[1:] / deviation]
            return result
        ridge[np.argmin(weights * signs)] = 1e12


def held_out(results: Results) -> Floats:
    """Each result's confidence under a fit without its scene."""
    folds = np.array([zlib.crc32(scene.encode()) % FOLDS for scene in results.scenes])
    cues, stated = results.cues, np.zeros(len(folds))
    for fold in range(FOLDS):
        weights = fit(results.names, cues[folds != fold], results.right[folds != fold])
        stated[folds == fold] = probability(weights, cues[folds == fold])
    return stated


def print_check(results: Results, stated: Floats) -> None:
    print(f"{len(stated)} results of {len(set(results.scenes))} scenes, {(~results.right).sum()} of them false")
    print("On scenes that were kept out of the fit:\nconfidence   results  not false")
    for low, high in zip(BANDS, BANDS[1:]):
        band = (stated >= low) & (stated < high)
        print(f"{low:.2f}-{high:.2f} {band.sum():10} {results.right[band].mean() if band.any() else np.nan:10.3f}")
    sure = stated >= 0.95
    print(f"From 0.95 on: {1 - results.right[sure].mean():.2%} are false, and {sure[results.solved].mean():.1%} of "
          f"the solved are there. Brier score {np.mean((stated - results.right) ** 2):.4f}")


def write_weights(names: list[str], by_basis: list[Floats]) -> None:
    base, *cues = [f'{{"{name}", {{' + ", ".join(f"{round(weight, 3) + 0:.3f}" for weight in weights) + "}}"
                   for name, *weights in zip(["base", *names], *by_basis)]
    rows = "".join(f"    {cue},\n" for cue in cues)
    text = WEIGHTS.read_text()
    WEIGHTS.write_text(f"""{text[:text.index("inline constexpr CueWeight")]}\
inline constexpr CueWeight kBaseLogOdds{base};
inline constexpr std::array<CueWeight, {len(names)}> kCueWeights{{{{
{rows}}}}};

}}  // namespace affmatch::detail
""")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run confidence", description=__doc__)
    parser.add_argument("lists", nargs="+", type=Path, metavar="LIST.tsv")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5])
    parser.add_argument("--work", type=Path, default=ROOT / "build-ablation/results", metavar="FOLDER")
    parser.add_argument("--program", type=Path, default=ROOT / "build-ablation/bin/affmatch", metavar="FILE")
    parser.add_argument("--check-only", action="store_true", help="leave the weights as they are")
    arguments = parser.parse_args()
    weights = []
    lists = arguments.lists + miscalibrated(arguments.lists, arguments.work)
    for basis, options in BASES.items():
        results = read_results(gather(arguments.program, lists, arguments.seeds, arguments.work / basis, options))
        print(f"On {basis}:  ", end="")
        print_check(results, held_out(results))
        weights.append(fit(results.names, results.cues, results.right))
    if not arguments.check_only:
        write_weights(results.names, weights)


if __name__ == "__main__":
    main()
