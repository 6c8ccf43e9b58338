"""Third-party models and logs, kept beside the project and used when present."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="no folder of third-party data beside the project"
)
