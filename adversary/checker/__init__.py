"""Exact algorithms that check records, on the standard library alone.

They use no code of the engines, so that one fault does not both produce a number and confirm it.
The exception is the arithmetic of `algebraic` and `real_root`, with which `game` finds exact forms.
`matching` checks an optimum, `automaton_ratio` an automaton at given capacities, `debts` one at
every capacity, and `best_reply` a distribution.
"""
