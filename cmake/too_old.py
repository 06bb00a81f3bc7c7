"""Print a line for each library that is older than the module supports."""

import re
from contextlib import suppress
from importlib import metadata

for name, floor in {"numpy": (1, 21), "scipy": (1, 8), "matplotlib": (3, 5)}.items():
    with suppress(metadata.PackageNotFoundError):
        version = metadata.version(name)
        if tuple(map(int, re.findall(r"\d+", version)[:2])) < floor:
            print(f"{name} {version} is too old: {floor[0]}.{floor[1]} or later is needed.")
