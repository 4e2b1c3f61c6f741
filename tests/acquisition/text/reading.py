"""Writing a small text log, and reading it whole."""

from dataclasses import dataclass

import numpy as np

from rigbench.acquisition.formats.text import open_text
from rigbench.core.block import Block, Gap
from rigbench.core.log import Log
from rigbench.core.rig.reading import ReadOptions


@dataclass
class Read:
    log: Log
    time: np.ndarray
    values: dict
    gaps: list

    def __getitem__(self, name):
        return [None if np.isnan(value) else value for value in self.values[name].tolist()]

    @property
    def labels(self):
        return [channel.label for channel in self.log.channels]

    @property
    def rate(self):
        return self.log.channels[0].rate_hz

    @property
    def said(self):
        return "\n".join(self.log.warnings)


def read_file(path, names=None, **reading):
    log = open_text(path, ReadOptions(**reading))
    items = list(log.read(names))
    blocks = [item for item in items if isinstance(item, Block)]
    assert all(len(block) for block in blocks)
    values = {
        name: np.concatenate([block.values[name] for block in blocks if name in block.values])
        for name in dict.fromkeys(name for block in blocks for name in block.values)
    }
    time = np.concatenate([b.time for b in blocks if b.clock == blocks[0].clock] or [[]])
    return Read(log, time, values, [item for item in items if isinstance(item, Gap)])


def read(folder, content, names=None, **reading):
    path = folder / "log.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_file(path, names, **reading)
