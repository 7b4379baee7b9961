import doctest

import bat_mcs
from conftest import ROOT

PAGES = ("docs/python.md", "docs/sweeps.md", "README.md")


def test_the_examples_of_the_docs():
    pages = [doctest.testfile(str(ROOT / page), module_relative=False) for page in PAGES]
    for outcome in [*pages, doctest.testmod(bat_mcs)]:
        assert outcome.attempted > 0 and outcome.failed == 0
