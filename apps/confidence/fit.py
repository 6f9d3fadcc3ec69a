"""Fits the matcher's confidence, checks it on scenes that the fit has not seen, and rewrites its weights.

The answers come from `affmatch benchmark` on the given lists: shaken with each seed, with pixels and without. They are
kept in the work folder; empty it after a change to the matcher.
"""
import argparse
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
WITNESSES: dict[str, list[str]] = {"pixels": [], "descriptors": ["--no-align"]}  # and their options
FOLDS = 5
RIDGE = 0.3  # on the weights of cues that have been scaled to a deviation of 1
NEWTON_STEPS = 30
BANDS = (0, 0.2, 0.5, 0.8, 0.9, 0.95, 0.99, 1.001)
# A cue whose meaning gives it a sign keeps that sign, whatever a few scenes suggest.
SIGNS = {"evidence": 1, "look_alikes": -1, "rival": -1, "agreement": 1, "contradicted": -1,
         "obeying": 1, "undecided": -1, "uncertainty": -1, "degenerate": -1, "off_plane": -1, "alike_edges": -1}

Floats = NDArray[np.float64]


class Answers(NamedTuple):
    names: list[str]
    cues: Floats
    right: NDArray[np.bool_]
    solved: NDArray[np.bool_]
    scenes: list[str]


def gather(program: Path, lists: list[Path], seeds: list[int], folder: Path, options: list[str]) -> list[Path]:
    """Every other seed also turns B."""
    runs = {folder / f"{path.stem}-{seed}.json": [str(path), "--shake", str(seed), *["--turn"] * (i % 2), *options]
            for i, seed in enumerate(seeds) for path in lists}

    def run(output: Path) -> None:
        if not output.exists():
            subprocess.run([str(program), "benchmark", *runs[output], "--no-detector", "--threads", "1", "--quiet",
                            "--output", str(output)], check=True)

    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(run, runs))
    return list(runs)


def read_answers(files: list[Path]) -> Answers:
    """A pair's scene, or its kind, is its name up to the first digit or hyphen."""
    pairs = [pair for file in files for pair in json.loads(file.read_text())["pairs"] if pair["matcher"]["cues"]]
    scores = [pair["matcher"] for pair in pairs]
    return Answers(list(scores[0]["cues"]), np.array([list(score["cues"].values()) for score in scores]),
                   np.array([not score["false"] for score in scores]), np.array([score["solved"] for score in scores]),
                   [re.split(r"[-\d]", pair["scene"])[0] for pair in pairs])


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


def held_out(answers: Answers) -> Floats:
    """Each answer's confidence under a fit without its scene."""
    folds = np.array([zlib.crc32(scene.encode()) % FOLDS for scene in answers.scenes])
    cues, stated = answers.cues, np.zeros(len(folds))
    for fold in range(FOLDS):
        weights = fit(answers.names, cues[folds != fold], answers.right[folds != fold])
        stated[folds == fold] = probability(weights, cues[folds == fold])
    return stated


def print_check(answers: Answers, stated: Floats) -> None:
    print(f"{len(stated)} answers of {len(set(answers.scenes))} scenes, {(~answers.right).sum()} of them false")
    print("On scenes that were kept out of the fit:\nconfidence   answers  not false")
    for low, high in zip(BANDS, BANDS[1:]):
        band = (stated >= low) & (stated < high)
        print(f"{low:.2f}-{high:.2f} {band.sum():10} {answers.right[band].mean() if band.any() else np.nan:10.3f}")
    sure = stated >= 0.95
    print(f"From 0.95 on: {1 - answers.right[sure].mean():.2%} are false, and {sure[answers.solved].mean():.1%} of "
          f"the solved are there. Brier score {np.mean((stated - answers.right) ** 2):.4f}")


def write_weights(names: list[str], on_pixels: Floats, on_descriptors: Floats) -> None:
    base, *cues = [f'{{"{name}", {round(first, 3) + 0:.3f}, {round(second, 3) + 0:.3f}}}'
                   for name, first, second in zip(["base", *names], on_pixels, on_descriptors)]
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
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--work", type=Path, default=ROOT / "build-confidence/answers", metavar="FOLDER")
    parser.add_argument("--program", type=Path, default=ROOT / "build-confidence/bin/affmatch", metavar="FILE")
    parser.add_argument("--check-only", action="store_true", help="leave the weights as they are")
    arguments = parser.parse_args()
    weights = []
    for witness, options in WITNESSES.items():
        answers = read_answers(gather(arguments.program, arguments.lists, arguments.seeds, arguments.work / witness,
                                      options))
        print(f"On {witness}: ", end="")
        print_check(answers, held_out(answers))
        weights.append(fit(answers.names, answers.cues, answers.right))
    if not arguments.check_only:
        write_weights(answers.names, *weights)


if __name__ == "__main__":
    main()
