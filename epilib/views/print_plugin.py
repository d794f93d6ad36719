"""Tells MyST-NB how to put epilib's tables and cards into a PDF."""

from importlib import import_module
from typing import Any, ClassVar

from epilib.model.display import PRINT_MIME


class PrintPlugin:
    mime_priority_overrides: ClassVar = [("latex", PRINT_MIME, 1)]

    @staticmethod
    def handle_mime(_renderer: Any, data: Any, _inline: bool) -> list[Any] | None:
        if data.mime_type != PRINT_MIME:
            return None
        return [import_module("docutils.nodes").raw("", data.string, format="latex")]
