"""Refusals of files and tables, read as data."""

from contextlib import contextmanager

import pytest

from geomgen import GeomgenError


@contextmanager
def refusing(code, row=None, column=None):
    """The block must be refused with a code, and at a row and a column of a table if those are given."""
    with pytest.raises(GeomgenError) as caught:
        yield caught
    error = caught.value
    assert (error.code, getattr(error, "row", None), getattr(error, "column", None)) == (code, row, column), str(error)
