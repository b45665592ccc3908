"""Compile every kernel now, so that no later command has to: `python -m adversary.warm_up`."""

import adversary
from adversary.engines.solve.engine import compile_solver

if __name__ == "__main__":
    for rows in (1, 2):  # one sequence and several are scored by different kernels
        adversary.simulate("grdy", [[0.0]] * rows, k=2)
    adversary.search("grdy", k=2, trials=1)
    adversary.prove("grdy", k=2)
    for any_capacity in (False, True):
        compile_solver(any_capacity)
