"""One algorithm for every capacity: a safety game over free sets and debts."""
