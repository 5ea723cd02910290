import os
import shutil

import pytest


def require_program(name):
    """Skips a test whose program is missing. In CI, which installs them all, it fails."""
    if not shutil.which(name):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
