"""The commands in the docs, so that tests can run the very ones that people read."""

import re
import shlex

from harness import ROOT


def blocks(page, heading, language="sh"):
    """The fenced blocks under a heading."""
    text = (ROOT / "docs" / page).read_text()
    section = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^##+ |\Z)", text, re.M | re.S)
    return re.findall(rf"^```{language}\n(.*?)^```", section[1], re.M | re.S)


def commands(page, heading):
    """The words of each line in the first block."""
    return [[word for word in shlex.split(line, comments=True) if word != "&"]
            for line in blocks(page, heading)[0].splitlines()]
