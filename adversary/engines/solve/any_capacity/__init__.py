"""`solve --capacity any`: one automaton for every capacity, from a safety game over debts."""
