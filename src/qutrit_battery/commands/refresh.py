"""Rewrite the committed outputs of the named chapters, or of all (`make refresh`)."""

import sys

import nbformat

from ..parameters.defaults import defaults
from . import chapters
from .execute import execute

if __name__ == "__main__":
    for name in [chapters.find(name) for name in sys.argv[1:]] or chapters.notebooks():
        nbformat.write(execute(name, defaults(name)), chapters.notebooks()[name])
