"""Every benchmark, each in a process of its own."""

import subprocess
import sys

for name in (
    "hata",
    "terrain",
    "interference",
    "check",
    "areas",
    "monte_carlo",
    "air",
    "web",
    "reaction",
    "reload",
    "footprint",
    "scale",
    "simulation",
):
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
