from dataclasses import dataclass

from fogcore.core.brief import Brief


@dataclass
class Walk(Brief):
    steps: list

    def _brief(self):
        return [f"{len(self.steps)} steps", ""]


def test_a_dataclass_and_its_subclasses_print_briefly():
    @dataclass
    class Turn(Walk):
        degrees: int = 360

    assert (repr(Walk([0] * 500)), repr(Turn([0, 1]))) == ("<Walk: 500 steps>", "<Turn: 2 steps>")


def test_a_subclass_keeps_and_hands_down_a_repr_of_its_own():
    class Own(Walk):
        def __repr__(self):
            return "mine"

    class Heir(Own):
        pass

    assert repr(Own([])) == repr(Heir([])) == "mine"
