"""Every benchmark of speed, each in a process of its own. Needs the extra "peers"."""

import subprocess
import sys

NAMES = (
    "access",
    "dop",
    "scale",
    "rephasing",
    "recon",
    "pearl",
    "mars",
    "vector",
    "overhead",
    "shortcuts",
    "answers",
)

for name in NAMES:
    print(f"\n=== python -m benchmarks.{name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
