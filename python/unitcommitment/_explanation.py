"""The reason for a price, or for what a unit does."""

from types import SimpleNamespace


class Explanation(SimpleNamespace):
    """It prints as its sentences, and has the members of `uc explain --json` as attributes. Its `step` counts from 0."""

    sentences: list[str]
    step: int

    def __repr__(self) -> str:
        return "\n".join(self.sentences)
