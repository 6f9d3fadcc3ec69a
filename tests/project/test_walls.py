"""A module sees its own private headers, the internal ones of the modules that it uses, and no others."""
import json
import re
import shlex
import subprocess

import pytest

from program import ROOT


@pytest.mark.parametrize("part, header, allowed", [
    ("", "search.hpp", True), ("", "selection/selection.hpp", True), ("", "claim_map.hpp", False),
    ("", "imaging/pyramid.hpp", True), ("", "responses.hpp", False), ("", "features/src/responses.hpp", False),
    ("", "io/text.hpp", False), ("", "affmatch/io/results.hpp", False),
    ("_propagation", "imaging/pyramid.hpp", False), ("_propagation", "features/prepared_image.hpp", False),
    ("_proposers", "propagation/propagation.hpp", True), ("_proposers", "verification/verification.hpp", False),
    ("_verification", "proposers/proposers.hpp", False), ("_verification", "selection/selection.hpp", False),
    ("_hypotheses", "proposers/proposers.hpp", False), ("_selection", "hypotheses/hypothesis.hpp", True)])
def test_what_matching_and_its_parts_may_include(part, header, allowed):
    units = json.loads((ROOT / "build/compile_commands.json").read_text())
    words = shlex.split(next(unit["command"] for unit in units if f"affmatch_matching{part}.dir" in unit["command"]))
    done = subprocess.run([*words[:words.index("-o")], "-M", "-x", "c++", "-"], input=f'#include "{header}"\n',
                          capture_output=True, text=True)
    assert (done.returncode == 0) == allowed, done.stderr


def test_a_report_needs_no_collections_and_io_no_stacks():
    units = json.loads((ROOT / "build/compile_commands.json").read_text())
    for module, other in (("report", "collections"), ("io", "stacks")):
        command = next(unit["command"] for unit in units if f"affmatch_{module}.dir" in unit["command"])
        assert f"modules/{other}/" not in command


def test_no_include_climbs_over_a_wall():
    sources = [*ROOT.glob("modules/**/*.?pp"), *ROOT.glob("apps/**/*.?pp")]
    assert [source for source in sources if re.search(r'#include ["<].*\.\./', source.read_text())] == []


def test_public_headers_include_only_public_ones():
    for header in ROOT.glob("modules/*/include/**/*.hpp"):
        assert all(name.startswith("affmatch/") for name in re.findall(r'#include "(.*)"', header.read_text())), header
