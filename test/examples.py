"""The shipped examples as parameters of a test."""

import pytest

from persist_ros.formats.scenario.resources import examples


def example_cases(*quick, leave_out=()):
    """Every example. All but the `quick` ones are left to `make test-long`."""
    return [
        pytest.param(name, marks=[] if name in quick else [pytest.mark.long])
        for name in examples()
        if name not in leave_out
    ]
