"""A priced automaton for a person: as any automaton, and the table of debts that certifies it."""

from collections.abc import Iterator

from adversary.inputs.problems import layout_text
from adversary.records.kinds.priced_automaton import PricedAutomaton
from adversary.report.kinds.automaton import AutomatonView
from adversary.report.text.automaton_rules import MOST_LISTED
from adversary.tables import Table, as_text

_MOST_PRICES = 14


class PricedView(AutomatonView):
    record: PricedAutomaton
    priced = True

    def title(self) -> str:
        return f"a priced automaton on {layout_text(self.record.problem)}, any capacities"

    def proved(self) -> str:
        return f"at every capacity its ratio is at most {self.figure}"

    def facts(self) -> dict[str, str]:
        (label, proved), *rest = super().facts().items()
        return {
            label: proved,
            "ratio": self.record.insensitivity if self.rechecked else "",
            **dict(rest),
        }

    def explanation(self) -> Iterator[str]:
        yield from super().explanation()
        prices, debts = self.record.certificate
        if len(prices) > _MOST_PRICES or len(debts) > MOST_LISTED:
            return
        names = [f"({','.join(map(str, row))})" for row in prices]
        rows = [
            {"state": f"q{state}"}
            | {name: "-" if it is None else str(it) for name, it in zip(names, row, strict=True)}
            for state, row in enumerate(debts)
        ]
        yield "\nThe certificate: each state's debt at each list of prices. A dash is given up."
        yield as_text(Table("", rows))


VIEW = PricedView
