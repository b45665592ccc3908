"""Exact algorithms that check records, on the standard library alone.

They share no code with the engines, so one fault cannot both produce a number and confirm it.
`matching` checks an optimum, `automaton_ratio` an automaton at given capacities, `debts` one at
every capacity, and `best_reply` a distribution.
"""
