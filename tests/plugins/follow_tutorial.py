"""Follow one section of the tutorial word for word in the working directory: `follow_tutorial.py PAGE HEADING`."""

import os
import re
import subprocess
import sys
from pathlib import Path


def run(commands: str) -> None:
    for command in commands.splitlines():
        print("$", command, flush=True)
        if command.startswith("cd "):
            os.chdir(command.removeprefix("cd "))
        else:
            subprocess.run(command, shell=True, check=True)


def edit(path: Path, diff: str) -> None:
    lines = diff.splitlines(keepends=True)
    before = "".join(line[1:] for line in lines if line[0] != "+")
    after = "".join(line[1:] for line in lines if line[0] != "-")
    text = path.read_text()
    if text.count(before) != 1:
        sys.exit(f"{path} does not hold this exactly once:\n{before}")
    path.write_text(text.replace(before, after))


page, heading = sys.argv[1:]
section = Path(page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
for block in re.finditer(r"^```(sh|diff)\n(.*?)^```", section, re.DOTALL | re.MULTILINE):
    if block[1] == "sh":
        run(block[2])
    else:
        last_named_file = re.findall(r"`([\w/]+\.(?:rs|c))`", section[: block.start()])[-1]
        edit(Path(last_named_file), block[2])
report = Path(re.findall(r"Open `(.*?)`", section)[0])
if "chilled_coil" not in report.read_text():
    sys.exit(f"{report} is not about the new component")
