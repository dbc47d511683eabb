"""One file for each dialect."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())
