"""The spaces and requests on which an algorithm takes one path, and linear programs over them.

A vector has one entry for the constant 1, and then one for each unknown. Any positive multiple of
it stands for the same values. So the conditions of a path form a cone, even if the code compares a
distance with a constant, and the worst ratio in it is one linear program (Charnes and Cooper).
All of this is in floats, and only proposes.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2 as lp
from ortools.linear_solver import pywraplp

from adversary.symbolic.linear import POSITIVE, ZERO, Linear, Terms
from adversary.symbolic.unknown_spaces import UnknownSpace
from solvers.compiled.jit import Floats

_SECONDS_FOR_A_PROGRAM = 5
# Below this, a float from the solver counts as 0.
TOLERANCE = 1e-9
# How far inside its cone a point is put, as a share of the optimum's cost.
_DEPTH = 0.02


class _Program:
    """A linear program for GLOP. Its first variables are the entries of a vector."""

    def __init__(self, start: "_Program | int") -> None:
        """A copy of another, or a new one with this many variables."""
        self._request = lp.MPModelRequest(
            solver_type=lp.MPModelRequest.GLOP_LINEAR_PROGRAMMING,
            solver_time_limit_seconds=_SECONDS_FOR_A_PROGRAM,
            solver_specific_parameters="use_preprocessing: false",
        )
        self._model = self._request.model
        if isinstance(start, _Program):
            self._model.CopyFrom(start._model)
        else:
            self.add_variables(start, -math.inf, math.inf)

    def add_variables(self, count: int, lower: float, upper: float) -> None:
        for _ in range(count):
            self._model.variable.add(lower_bound=lower, upper_bound=upper)

    def require(self, rows: Floats, lower: Any = 0.0, upper: float = math.inf) -> None:
        for row, least in zip(rows, np.broadcast_to(lower, len(rows)).tolist(), strict=True):
            (columns,) = row.nonzero()
            self._model.constraint.add(
                var_index=columns.tolist(),
                coefficient=row[columns].tolist(),
                lower_bound=least,
                upper_bound=upper,
            )

    def minimise(self, costs: Floats) -> Floats | None:
        """None if there is no solution, or the solver failed."""
        for variable, cost in zip(self._model.variable, costs.tolist(), strict=False):
            variable.objective_coefficient = cost
        response = lp.MPSolutionResponse()
        pywraplp.Solver.SolveWithProto(self._request, response)
        is_solved = response.status == lp.MPSOLVER_OPTIMAL
        return np.array(response.variable_value) if is_solved else None


@lru_cache(maxsize=8)
def _triangles(space: UnknownSpace) -> tuple[Floats, _Program]:
    """The rows that hold in every cone, and a program that has them."""
    width = space.count + 1
    rows = np.array(list(space.triangle_slacks(list(np.eye(width)[1:])))).reshape(-1, width)
    program = _Program(width)
    program.require(rows)
    return rows, program


class Cone:
    def __init__(
        self, space: UnknownSpace, conditions: Mapping[Terms, int], online: Linear, offline: Linear
    ) -> None:
        self.space, self.width = space, space.count + 1
        self.is_scale_free = not any(terms[0] for terms in conditions)
        constant_is_positive = {(1, *[0] * space.count): POSITIVE}
        listed = [*conditions.items(), *constant_is_positive.items()]
        rows = np.array([_as_floats(terms, max(map(abs, terms))) for terms, _ in listed])
        # The length that the first entry of a vector stands for: the size of the code's constants.
        constants = np.abs(rows[:-1, 0]) / np.abs(rows[:-1, 1:]).max(axis=1, initial=1e-300)
        self.unit = float(constants.max(initial=0)) or 1.0
        rows[:, 0] /= self.unit
        rows /= np.abs(rows).max(axis=1, keepdims=True)
        signs = np.array([signs for _, signs in listed])
        rows[signs & POSITIVE == 0] *= -1
        # Each row times a vector of the cone is at least 0, and more if the row is strict.
        self._rows = np.vstack([rows, -rows[signs == ZERO]])
        self._is_strict = np.concatenate([signs & ZERO == 0, np.zeros(sum(signs == ZERO), bool)])
        self._online, self._offline = (
            np.array(_as_floats(cost.terms, cost.scale)) for cost in (online, offline)
        )

    def values_of(self, vector: Floats) -> Floats:
        """The values of the unknowns. The first entry must be positive, unless scale is free."""
        return vector[1:] if self.is_scale_free else vector[1:] * (self.unit / vector[0])

    def worst_corner(self) -> tuple[float, Floats] | None:
        """The supremum of the ratio, and a vector on the cone's boundary that has it."""
        program = self._program()
        program.require(self._online[None], 1.0, 1.0)
        if (corner := program.minimise(self._offline)) is None:
            return None
        offline = float(self._offline @ corner)
        return (1 / offline, corner / offline) if offline > TOLERANCE else (math.inf, corner)

    def just_inside(self, corner: Floats, depth: float = _DEPTH) -> Floats | None:
        """A vector near the corner that is strict wherever possible."""
        if (centre := self._off_ties(self._program(), self._rows)) is None or centre[0] <= 0:
            return None
        size = np.abs(self._rows @ centre).max() + self._online @ centre
        scale = float(max(size / self.space.k, self._offline @ centre))
        return corner + centre * (depth / scale)

    def simple_corners(self, inverse_ratio: float) -> list[Floats]:
        """Small vectors with this ratio: off the strict ties where that is possible, and not."""
        face = self._program()
        face.require((self._offline - inverse_ratio * self._online)[None], 0.0, 0.0)
        face.require(self._online[None], 1.0)
        corners, strict = [], self._rows[self._is_strict]
        if (off_ties := self._off_ties(_Program(face), strict)) is not None:
            is_off = strict @ off_ties > 0.5
            # The rows with the fewest terms say that servers are apart, or the constant positive.
            is_basic = np.count_nonzero(strict, axis=1) <= np.count_nonzero(strict[:1])
            for kept in (is_off & is_basic, is_off):
                program = _Program(face)
                program.require(strict[kept], 1.0)
                corners.append(self._smallest(program))
        return [corner for corner in corners if corner is not None]

    def direction_into(self, corner: Floats) -> Floats | None:
        """A small vector such that corner + ε * vector is in the cone."""
        triangles = _triangles(self.space)[0]
        program, slack = _Program(self.width), TOLERANCE * 100 * np.abs(corner).max()
        program.require(triangles[triangles @ corner <= slack])
        is_tight = self._rows @ corner <= slack
        program.require(self._rows[is_tight], self._is_strict[is_tight].astype(float))
        return self._smallest(program)

    def _program(self) -> _Program:
        program = _Program(_triangles(self.space)[1])
        program.require(self._rows)
        return program

    def _off_ties(self, program: _Program, rows: Floats) -> Floats | None:
        """A solution in which each of the rows that can be positive is at least 1."""
        program.add_variables(len(rows), 0.0, 1.0)
        program.require(np.hstack([rows, -np.eye(len(rows))]))
        solution = program.minimise(np.concatenate([np.zeros(self.width), -np.ones(len(rows))]))
        return None if solution is None else solution[: self.width]

    def _smallest(self, program: _Program) -> Floats | None:
        """The solution with the least sum of absolute values."""
        identity = np.eye(self.width)
        program.add_variables(self.width, 0.0, math.inf)
        program.require(np.block([[identity, identity], [-identity, identity]]))
        solution = program.minimise(np.repeat([0.0, 1.0], self.width))
        return None if solution is None else solution[: self.width]


def _as_floats(terms: Terms, divisor: int) -> list[float]:
    """Python divides integers of any size, which numpy does not."""
    return [term / divisor for term in terms]
