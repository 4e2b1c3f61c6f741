"""Specimen tables as people write them."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigbench.acquisition.specimen_tables.source import read_source
from rigbench.acquisition.specimen_tables.table import SpecimenTable
from rigbench.core.errors import InputError


def read(source):
    found = read_source(source, None)
    table = SpecimenTable(found.frame, found.places)
    return table, table.specimens(with_cycles=True)


@pytest.fixture
def read_text(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_text(text.replace("|", "\n") + "\n", encoding=encoding)
        return read(tmp_path / "t.csv")

    return saved


@pytest.mark.parametrize(
    ("text", "unit", "measure"),
    [
        ("load,cycles,runout|310.5,34200,0|250,2000000,1", None, None),
        ("Stress [MPa],Nf,Run-out|310.5,34200,no|250,2e6,YES", "MPa", None),
        (
            "Max. force (kN),Cycles to failure,failed|310.5,34200,TRUE|250,2e6,FALSE",
            "kN",
            "maximum",
        ),
        ("stress_amplitude_MPa,N,status|310.5,34200,Failure|250,2e6,run out", "MPa", "amplitude"),
        ("id,Stress range [N/mm²],life,censored|a,310.5,34200,|b,250,2e6,x", "N/mm²", "range"),
        ("Spannung [MPa];Lastspiele;Bruch|310,5;34.200;ja|250;2.000.000;nein", "MPa", None),
        ('load,cycles,runout|310.5,"34,200",0|250,"2,000,000",1', None, None),
        ("load,cycles [10^6],runout|310.5,0.0342,0|250,2,1", None, None),
        ("load,cycles|310.5,34200|250,>2e6", None, None),
        ("load,cycles,fracture|310.5,34200,1||250,2e6,0|,,", None, None),
        ("load,cycles,runout,unit,measure|310.5,34200,0,N,peak|0.25,2e6,1,kN,max", "N", "maximum"),
    ],
)
def test_every_spelling_reads_alike(read_text, text, unit, measure):
    table, specimens = read_text(text)
    assert specimens.load == pytest.approx([310.5, 250])
    assert specimens.cycles == pytest.approx([34_200, 2e6])
    assert specimens.runout.tolist() == [False, True]
    assert (table.unit and table.unit.replace("2", "²"), table.measure) == (unit, measure)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("weight,cycles,runout|300,1e5,0|250,2e6,1", 'no load column among "weight"'),
        ("stress,force,cycles|300,3,1e5|250,2,2e6", "could both be meant"),
        ("load,cycles,status|300,1e5,0|250,2e6,1", "does not say whether"),
        ("load,cycles,runout|300,1e5,0|250,2e6,maybe", 'line 3, column "runout"'),
        ("load,cycles,runout|300,1e5,0|250,2e6,-1", "neither yes nor no"),
        ("load,cycles,runout|300,1e5,0|250,2e6,", "empty"),
        ("load,cycles,runout|300,,0|250,2e6,1", "empty"),
        ("load,cycles,runout|-300,1e5,0|250,2e6,1", "magnitude"),
        ("load,cycles,runout|300,0,0|250,2e6,1", "out of range"),
        ("load,cycles,runout|300,34.2,0|250,2000,1", "whole number"),
        ("load,cycles,runout|300,1e5,0|250,>2e6,0", "marked as broken"),
        ("load,life [h],runout|300,10,0|250,200,1", "not a number of cycles"),
        ("load,cycles|300,1e5|250,1e7|240,1e7", "as run-outs would"),
        ("load;cycles;runout|1.250;34.200;0|1.100;95.100;0", "thousands"),
        ("load,cycles,runout,unit|300,1e5,0,N|250,2e6,1,MPa", "cannot be converted"),
    ],
)
def test_a_doubtful_table_is_refused(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


def test_an_editors_frame_with_unticked_boxes_and_an_empty_row():
    frame = pd.DataFrame(
        {"load": [300, 250, None], "cycles": [1e5, 2e6, np.nan], "runout": [None, True, False]}
    )
    assert read(frame)[1].runout.tolist() == [False, True]


def test_a_missing_runout_column_is_reported(read_text):
    table, specimens = read_text("load,cycles|300,1e5|250,2e6")
    assert not specimens.runout.any()
    assert "no runout column" in table.warnings[0]


CELLS = st.one_of(
    st.none(), st.booleans(), st.floats(), st.integers(), st.text("01.,e> -x", max_size=9)
)


@given(st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=3))
def test_any_cells_give_positive_numbers_or_a_message(rows):
    with contextlib.suppress(InputError):
        _, specimens = read(pd.DataFrame(rows, columns=["load", "cycles", "runout"], dtype=object))
        assert np.isfinite(np.log([specimens.load, specimens.cycles])).all()
