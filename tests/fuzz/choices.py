class Choices:
    """A fuzzer's bytes as a series of decisions. When they run out, the first option is taken."""

    def __init__(self, data):
        self._data = data
        self._used = 0

    @property
    def remain(self):
        return self._used < len(self._data)

    def below(self, limit):
        width = 1 if limit <= 256 else 2
        self._used += width
        return int.from_bytes(self._data[self._used - width : self._used]) % limit

    def pick(self, options):
        return options[self.below(len(options))]

    def rarely(self, one_in):
        return self.below(one_in) == one_in - 1

    def rest(self):
        return self._data[self._used :]
