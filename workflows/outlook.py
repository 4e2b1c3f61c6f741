"""Looking ahead of a live run: the time that it has left, and what its model expects."""

import math

from rigbench.acquisition.runs import Run, Trace
from rigbench.analysis.rainflow.channel_life import channel_life
from rigbench.analysis.result import Analysis
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig
from rigbench.workflows.commands.compare import predict
from rigbench.workflows.watching import Status
from rigbench.workflows.zoom import thinned


def hours_left(now: Status, analysis: Analysis) -> dict[str, float]:
    """Until each end that the rig file gives, by the words for it, if the duty so far goes on."""
    hours, left = (analysis.seconds or 0.0) / 3600, {}
    for channel in analysis.channels:
        if channel.rainflow and (life := channel_life(channel)):
            damage = channel.rainflow.damage or 0.0
            left[f"the damage of {channel.name} is 1"] = life.hours_left(damage)
    if analysis.gear and (teeth := analysis.gear.life):
        used = analysis.gear.seconds / 3600
        for place in teeth.places:
            left[f"the damage of the {place.name} is 1"] = max(
                teeth.hours(place.damage) - used, 0.0
            )
    if analysis.gear and analysis.gear.wear and analysis.gear.wear.hours_left is not None:
        left["the wear limit"] = analysis.gear.wear.hours_left
    if now.cycles and now.rig.endurance and (target := now.rig.endurance.target_cycles):
        left["the run-out"] = hours * max(target / now.cycles - 1, 0.0)
    return {end: value for end, value in left.items() if math.isfinite(value)}


def prediction(run: Run, rig: Rig, start: float, stop: float) -> dict[str, Trace]:
    """The model's channels over a stretch. None if there is no model, or too little data yet."""
    try:
        predicted = predict(run, rig, start, stop)
    except InputError:
        return {}
    return {name: thinned(found.time, found.model, found.unit) for name, found in predicted.items()}
