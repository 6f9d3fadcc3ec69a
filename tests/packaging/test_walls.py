"""A module sees its own private headers, the internal ones of the modules that it uses, and no others."""
import json
import re
import shlex
import subprocess

import pytest

from program import ROOT


@pytest.mark.parametrize("header, allowed", [("claim_map.hpp", True), ("imaging/pyramid.hpp", True),
                                             ("responses.hpp", False), ("features/src/responses.hpp", False),
                                             ("io/text.hpp", False), ("affmatch/io/results.hpp", False)])
def test_what_matching_may_include(header, allowed):
    units = json.loads((ROOT / "build/compile_commands.json").read_text())
    words = shlex.split(next(unit["command"] for unit in units if "affmatch_matching.dir" in unit["command"]))
    done = subprocess.run([*words[:words.index("-o")], "-M", "-x", "c++", "-"], input=f'#include "{header}"\n',
                          capture_output=True, text=True)
    assert (done.returncode == 0) == allowed, done.stderr


def test_no_include_climbs_over_a_wall():
    sources = [*ROOT.glob("modules/**/*.?pp"), *ROOT.glob("apps/**/*.?pp")]
    assert [source for source in sources if re.search(r'#include ["<].*\.\./', source.read_text())] == []


def test_public_headers_include_only_public_ones():
    for header in ROOT.glob("modules/*/include/**/*.hpp"):
        assert all(name.startswith("affmatch/") for name in re.findall(r'#include "(.*)"', header.read_text())), header
