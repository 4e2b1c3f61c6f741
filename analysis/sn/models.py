"""The S-N models by name. A new one is a subclass of `SNModel` and a line here."""

from rigbench.analysis.sn.basquin import Basquin
from rigbench.analysis.sn.kinetic_model import Kinetic
from rigbench.analysis.sn.knee import Knee
from rigbench.analysis.sn.model import SNModel
from rigbench.analysis.sn.random_limit import RandomLimit

MODELS: dict[str, type[SNModel]] = {
    Basquin.name: Basquin,
    Knee.name: Knee,
    RandomLimit.name: RandomLimit,
    Kinetic.name: Kinetic,
}
