"""Order tracking, and gear and bearing faults in vibration. See docs/methods/diagnostics.md."""
