import os
import re
import shutil
import subprocess

import pytest


@pytest.fixture
def browser(tmp_path):
    """Opens a file in Chromium, and returns its body once its scripts have run."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs chromium on the PATH")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]

    def run(page):
        command = [program, *flags, page.as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
        return re.search(r"<body[^>]*>(.*)</body>", dom, re.DOTALL)[1]

    return run
