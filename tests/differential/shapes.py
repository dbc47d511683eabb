"""Random patterns, forms that match them, and templates that rearrange what they bind."""

from dataclasses import dataclass

ATOMS = ["1", "2", "x", "tmp", "if", "else", "#t", '"s"', "#\\c", "()", "(x . 1)", "#(tmp)"]
LITERALS = ["=>", "in"]


@dataclass
class Sequence:
    """`(before ... repeated <ellipsis> after ... . tail)`, or a vector with no tail."""

    before: list
    repeated: object = None
    after: tuple = ()
    tail: str | None = None
    is_vector: bool = False


def parenthesised(*parts):
    return f"({' '.join(part for part in parts if part)})"


class Shape:
    """A pattern. `places` gives each variable the repetitions around it, outermost first."""

    def __init__(self, random):
        self.random = random
        self.places = {}
        self.root = self._sequence((), 3)

    def _variable(self, around):
        name = f"p{len(self.places)}"
        self.places[name] = around
        return name

    def _part(self, around, room):
        roll = self.random.random()
        if room and roll < 0.4:
            return self._sequence(around, room - 1)
        if roll < 0.85:
            return self._variable(around)
        return self.random.choice([*LITERALS, "_", "7", '"s"'])

    def _sequence(self, around, room):
        random = self.random
        made = Sequence([self._part(around, room) for _ in range(random.randint(0, 2))])
        if random.random() < 0.75:
            made.repeated = self._part((*around, id(made)), room)
            made.after = [self._part(around, room) for _ in range(random.choice([0, 0, 1, 2]))]
        roll = random.random()
        made.is_vector = roll < 0.15
        if roll > 0.8 and (made.before or made.after):
            made.tail = self._variable(around)
        return made

    def pattern(self, dots, part=None):
        part = part or self.root
        if isinstance(part, str):
            return part
        words = [self.pattern(dots, each) for each in part.before]
        words += [self.pattern(dots, part.repeated), dots] if part.repeated else []
        words += [self.pattern(dots, each) for each in part.after]
        words += [".", part.tail] if part.tail else []
        return "#" * part.is_vector + parenthesised(*words)

    def instance(self, part=None):
        part = part or self.root
        if isinstance(part, str):
            return self.random.choice(ATOMS) if part in self.places or part == "_" else part
        repeats = [part.repeated] * self.random.randint(0, 3) if part.repeated else []
        words = [self.instance(each) for each in [*part.before, *repeats, *part.after]]
        words += self.random.choice([[], [".", "y"]]) if part.tail else []
        return "#" * part.is_vector + parenthesised(*words)

    def template(self, dots, around=(), room=3):
        """Only variables of one repetition share an ellipsis, so that their lengths agree."""
        random, words = self.random, []
        for _ in range(random.randint(1, 3)):
            inner = [n for n, at in self.places.items() if at[: len(around)] == around != at]
            if inner and random.random() < 0.7:
                words.append(self._repetition(random.choice(inner), dots, around, room))
            elif room and random.random() < 0.3:
                words.append(self.template(dots, around, room - 1))
            else:
                here = [name for name, at in self.places.items() if at in (around, ())]
                words.append(random.choice([*here, "tmp", "0"]))
        ending = random.choices(["list", "vector", "dotted"], [7, 1, 1])[0]
        words += [". end"] if ending == "dotted" else []
        return "#" * (ending == "vector") + parenthesised(*words)

    def _repetition(self, name, dots, around, room):
        place = self.places[name]
        if place == around:
            return name
        inside = place[: len(around) + 1]
        element = self._repetition(name, dots, inside, room - 1)
        if room > 0 and self.random.random() < 0.5:
            element = parenthesised(element, self.template(dots, inside, room - 1))
        return f"{element} {dots}"
