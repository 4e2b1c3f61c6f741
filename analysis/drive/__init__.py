"""A shaft's torque, speed and angle on one time base, from whichever sensors it has."""
