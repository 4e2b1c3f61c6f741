"""Rig files for the public vibration records, from the facts in their manifest."""

CWRU = """
[channels.drive_end_acc]
role = "vibration"
[bearings.drive_end]
elements = 9
element_diameter = "0.3126 in"
pitch_diameter = "1.537 in"
"""
IMS = """
[channels.acc]
role = "vibration"
[bearings.first]
elements = 16
element_diameter = "0.331 in"
pitch_diameter = "2.815 in"
contact_angle = "15.17 deg"
"""
HELICAL = """
[channels.vibration]
role = "vibration"
[stages.pair]
teeth = [15, 110]
"""
_PHM = """
[channels.input_acc]
role = "vibration"
[channels.output_acc]
role = "vibration"
[channels.tacho]
role = "tacho"
pulses = 10
[stages.first]
teeth = {}
[stages.second]
teeth = {}
[bearings.input]
elements = 8
element_diameter = "0.3125 in"
pitch_diameter = "1.319 in"
"""
PHM_SPUR = _PHM.format([32, 96], [48, 80])
PHM_HELICAL = _PHM.format([16, 48], [24, 40])
THRUSTER = """
[channels.before]
column = "second encoder"
role = "angle"
unit = "deg"
[channels.after]
column = "third encoder"
role = "angle"
unit = "deg"
[diagnostics.transmission_error]
input = "before"
output = "after"
ratio = 3
"""
