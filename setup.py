"""All else is in pyproject.toml, which cannot say: put templates/ and static/ inside the built package."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithAssets(build_py):
    def run(self) -> None:
        super().run()
        for folder in ("templates", "static"):
            self.copy_tree(folder, str(Path(self.build_lib, "vrpweb", folder)))


setup(cmdclass={"build_py": BuildWithAssets})
