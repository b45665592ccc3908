"""The view of a priced automaton: that of any automaton, and the debts that prove its bound."""

from collections.abc import Iterator

from adversary.inputs.problems import layout_text
from adversary.records.kinds.priced_automaton import PricedAutomaton
from adversary.report.kinds.automaton import AutomatonView
from adversary.report.notation import full_upper_bound_text
from adversary.report.text.automaton_rules import MAX_LISTED_STATES
from adversary.tables import Table, as_text

_MAX_PRICE_COLUMNS = 14


class PricedAutomatonView(AutomatonView):
    record: PricedAutomaton
    priced = True

    def title(self) -> str:
        return f"a priced automaton on {layout_text(self.record.problem)}, any capacities"

    def guarantee(self) -> str:
        return f"at every capacity its ratio is at most {full_upper_bound_text(self.record.ratio)}"

    def facts(self) -> dict[str, str]:
        (label, proved), *rest = super().facts().items()
        return {
            label: proved,
            "ratio": self.record.insensitivity if self.record.rechecked else "",
            **dict(rest),
        }

    def explanation(self) -> Iterator[str]:
        yield from super().explanation()
        prices, debts = self.record.certificate
        if len(prices) > _MAX_PRICE_COLUMNS or len(debts) > MAX_LISTED_STATES:
            return
        names = [f"({','.join(map(str, row))})" for row in prices]
        cells = (["-" if debt is None else str(debt) for debt in row] for row in debts)
        rows = [
            {"state": f"q{state}", **dict(zip(names, row, strict=True))}
            for state, row in enumerate(cells)
        ]
        yield "\nThe certificate: each state's debt at each list of prices."
        yield "A dash means that the state keeps no bound at those prices."
        yield as_text(Table("", rows))


VIEW = PricedAutomatonView
