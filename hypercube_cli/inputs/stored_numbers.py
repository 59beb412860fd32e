"""The numbers that a workbook or GeoJSON stores as such, which have no decimal mark to settle."""

from functools import cached_property

from hypercube_cli.inputs.numbers import plain_form


class StoredNumbers:
    """They are known by their spelling, which survives any copying of the cells."""

    def __init__(self, marked_texts: set[str], three_decimals: set[str]) -> None:
        """The file's texts that have a point or a comma, and its numbers such as 1.125."""
        self.marked_texts = marked_texts
        self.also_text = marked_texts & three_decimals

    def __contains__(self, cell: str) -> bool:
        return "." in cell and cell not in self.marked_texts

    @cached_property
    def has_numbers_as_text(self) -> bool:
        return any(plain_form(text, mark) for text in self.marked_texts for mark in ".,")
