"""The README and the docs. Run as a script, it prints their symcum commands, for a shell."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(page):
    """Those that need no cluster and finish in seconds: the figures have tests of their own."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    each = (command.strip() for line in lines for command in line.split("&&"))
    return [
        command
        for command in each
        if command.startswith("symcum ") and not re.search("^symcum paper|--scheduler", command)
    ]


if __name__ == "__main__":
    for page in PAGES:
        for command in commands(page):
            print(command)
