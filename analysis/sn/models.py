"""The S-N models by name. A new one is a subclass of `SNModel` and an entry here."""

from rigbench.analysis.sn.basquin import Basquin
from rigbench.analysis.sn.kinetic_model import Kinetic
from rigbench.analysis.sn.knee import Knee
from rigbench.analysis.sn.model import SNModel
from rigbench.analysis.sn.random_limit import RandomLimit

_KINDS: tuple[type[SNModel], ...] = (Basquin, Knee, RandomLimit, Kinetic)
MODELS = {kind.name: kind for kind in _KINDS}
