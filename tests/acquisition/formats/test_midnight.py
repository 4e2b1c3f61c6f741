"""A time of day in a table reads as it does in a text log."""

import pandas as pd
import pytest

from rigbench.workflows import inspect


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize(("first", "second", "hours"), [(7, 21, 14), (23, 1, 2)])
def test_a_long_pause_goes_forward_and_so_does_midnight(tmp_path, suffix, first, second, hours):
    times = [f"{hour:02}:00:{s:02}" for hour in (first, second) for s in range(30)]
    table, file = pd.DataFrame({"Time": times, "Load [kN]": range(60)}), tmp_path / f"a.{suffix}"
    getattr(table, f"to_{suffix}")(file, index=False)
    assert inspect(file).seconds == 3600 * hours + 29
