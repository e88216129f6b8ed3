"""`python -m hil.evidence.decoder [FOLDER]`: the first system's evidence for its decoders, with its plot."""

import sys
from pathlib import Path

from hil.core.system import find_system

if __name__ == "__main__":
    result = find_system().part("evidence").SECTIONS["decoder"](False)
    print(result.markdown, end="")
    for folder in sys.argv[1:2]:
        for name, text in result.files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
    sys.exit(0 if result.passed else 1)
