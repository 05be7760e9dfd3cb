"""Reads a PDF with Poppler, which shares no code with its writer."""

import os
import shutil
import subprocess

import pytest


def pdf_pages(data):
    """Each page's text, with single spaces."""
    if shutil.which("pdftotext") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("this test needs pdftotext on PATH")
    text = subprocess.check_output(["pdftotext", "-raw", "-enc", "UTF-8", "-", "-"], input=data)
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]
