"""Print where a prefix keeps Python packages: a folder that this Python searches, if any."""

import os
import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1]).resolve()
searched = [Path(folder) for folder in (*site.getsitepackages(), site.getusersitepackages())]
inside = [Path(os.path.relpath(folder.resolve(), prefix)) for folder in searched]
fallback = Path(f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages")
print(next((folder for folder in inside if folder.parts[0].startswith("lib")), fallback))
