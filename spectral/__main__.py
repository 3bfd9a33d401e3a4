"""``python -m spectral``."""

from __future__ import annotations

from spectral.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
