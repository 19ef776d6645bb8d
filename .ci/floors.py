"""Prints the lowest declared version of each dependency, for building and for running, as exact pins."""

import sys
import tomllib
from pathlib import Path

USER_EXTRAS = ("dask", "encoder", "gspan-mining")


def main() -> None:
    pyproject = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))
    requirements = pyproject["build-system"]["requires"] + pyproject["project"]["dependencies"]
    for extra in USER_EXTRAS:
        requirements += pyproject["project"]["optional-dependencies"][extra]
    for requirement in requirements:
        pin = requirement.replace(">=", "==")
        if "==" not in pin:
            sys.exit(f"{requirement} declares no lowest version")
        print(pin)


if __name__ == "__main__":
    main()
