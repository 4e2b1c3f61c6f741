"""How well a model agrees with a measurement: alignment, error metrics and the verdict."""
