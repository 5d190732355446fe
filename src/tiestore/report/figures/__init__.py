"""One module for each figure, with ``draw(sources) -> Figure``."""
