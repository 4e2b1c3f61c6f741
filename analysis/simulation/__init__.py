"""A simulation of the rig's model: running it, and summarising its signals."""
