import sys
from pathlib import Path

from web.site import ROOT, build

folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "site"
build(folder)
print(f"The site is in {folder}. To try it: python3 -m http.server --directory {folder}")
