"""`python -m hil.systems.sop.decoder_evidence [FOLDER]`: prints every table, and writes the plot into the folder."""

import sys
from pathlib import Path

from hil.systems.sop.decoder_evidence.section import section

if __name__ == "__main__":
    result = section(quick=False)
    print(result.markdown, end="")
    for folder in sys.argv[1:2]:
        for name, text in result.files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
    sys.exit(0 if result.passed else 1)
