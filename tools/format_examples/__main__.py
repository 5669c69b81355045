import sys
from pathlib import Path

from . import WRITERS

for name, write in WRITERS.items():
    folder = Path(sys.argv[1]) / name
    folder.mkdir(parents=True, exist_ok=True)
    print(write(folder).path)
