"""Outside programs that some tests judge the product with."""

import os
import shutil

import pytest


def require(program, debian_package):
    """The program's path. Without it the test skips, except in CI, which must run everything."""
    path = shutil.which(program)
    if path is None:
        reason = f"{program} is missing: install the package {debian_package}"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path
