"""What the two phase selectors share: one angle leaves two candidates, and another picks between them."""

from faultrec.arrays import Flags, Floats, Words
from faultrec.elements.model import UNDECIDED, Sector, pick
from faultrec.frozen import frozen


@frozen
class Selector:
    """Sectors of I2's or V2's angle from another sequence, each three in the order of the phase singled out."""

    from_zero: tuple[Sector, Sector, Sector]
    one_phase: tuple[Sector, Sector, Sector]  # from the positive sequence, as are the next
    two_phases: tuple[Sector, Sector, Sector]

    def select(self, from_positive_deg: Floats, from_zero_deg: Floats, ground: Flags) -> Words:
        """The type of an unbalanced fault."""
        choices = []
        for zero, one, two in zip(self.from_zero, self.one_phase, self.two_phases, strict=True):
            candidate, pair = ground & zero.holds(from_zero_deg), two.holds(from_positive_deg)
            choices += [(candidate & one.holds(from_positive_deg), one.label), (candidate & pair, two.label + "G")]
            choices += [(~ground & pair, two.label)]
        return pick(choices, UNDECIDED)
