"""Help pages without Typer's type labels, such as `<bool>` after a switch and `{ALG}`."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


def _hide_type_labels(parameters: list[Any]) -> list[Any]:
    """Only an option that takes a value keeps its label, which is its metavar."""
    for parameter in parameters:
        if parameter.param_type_name == "argument" or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
    return parameters


class PlainCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _hide_type_labels(super().get_params(ctx))

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = super().collect_usage_pieces(ctx)
        return [piece.replace("{", "").replace("}", "") for piece in pieces]


class PlainGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _hide_type_labels(super().get_params(ctx))
