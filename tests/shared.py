"""Public benchmark and customer files, kept beside the checkout because they belong to their authors."""

from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="no ../shared folder of public instance files")
