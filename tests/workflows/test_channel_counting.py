"""The gate and the residue that a rig file gives a channel's counter."""

import pytest

from rigbench.analysis.rainflow.settings import rainflow_for
from rigbench.core.rig.loading import parse_rig


def counted(changes, unit="N*m"):
    rig = parse_rig('[channels.shaft]\nrole = "torque"').changed(changes)
    counter = rainflow_for(rig, "shaft", unit, slope=None)
    counter.feed([0, 10, 6, 7, 0])
    return counter.result()


@pytest.mark.parametrize(
    ("gate", "unit", "cycles"), [("0", "N*m", 2), ("0 N*m", None, 2), ("2", None, 1)]
)
def test_a_gate_needs_no_unit_if_it_is_zero_or_the_channel_has_none(gate, unit, cycles):
    assert counted({"rainflow.gate.shaft": gate}, unit).cycles == cycles


@pytest.mark.parametrize(
    ("stated", "rules"),
    [({}, ("half", "repeat")), ({"rainflow.residue": "half"}, ("half", "half"))],
)
def test_a_life_closes_the_residue_unless_the_rig_file_states_a_rule(stated, rules):
    piece = counted(stated).piece
    assert (piece.once, piece.repeated) == rules
