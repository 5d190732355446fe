"""What a reader decided, kept so that no guess goes unsaid."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    reading: list[str] = field(default_factory=list)
    """How the input was read."""
    warnings: list[str] = field(default_factory=list)
    """What may be wrong, and the key that settles it."""

    def tell(self, text: str) -> None:
        if text not in self.reading:
            self.reading.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def extend(self, other: "Notes") -> None:
        for text in other.reading:
            self.tell(text)
        for text in other.warnings:
            self.warn(text)
