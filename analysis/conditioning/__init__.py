"""Signal conditioning of a stream: time range, spike removal, offsets, low-pass, resampling.

No result depends on where the blocks are cut.
"""
