"""The optimiser: SOAP (Vyas et al., 2024), which is Adam in each layer's own axes.

The inputs of a small layer are much alike, so its loss is a narrow valley that lies across the
weights' axes, and Adam creeps along it. SOAP finds the valley's axes from the gradients so far, and
takes Adam's step along those. For layers this small, that costs next to nothing.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import optax

MOMENTUM = 0.95
MEMORY = 0.995
REFRESH_STEPS = 40


class _Side(NamedTuple):
    """What is known of a matrix's rows, or of its columns."""

    covariance: jax.Array
    axes: jax.Array


class _Matrix(NamedTuple):
    mean: jax.Array
    power: jax.Array
    """Of the gradient along each pair of axes."""
    rows: _Side
    columns: _Side


def scale_by_soap() -> optax.GradientTransformation:
    """For a list of matrices. Like `optax.scale_by_adam`, it gives steps of about unit size."""

    def init(params: Any) -> Any:
        def fresh(matrix: jax.Array) -> _Matrix:
            sides = (_Side(jnp.zeros((size, size)), jnp.eye(size)) for size in matrix.shape)
            return _Matrix(jnp.zeros_like(matrix), jnp.zeros_like(matrix), *sides)

        return jnp.zeros((), jnp.int32), [fresh(matrix) for matrix in params]

    def update(updates: Any, state: Any, params: Any = None) -> tuple[Any, Any]:
        count, known = state[0] + 1, state[1]
        known = [_noted(*pair) for pair in zip(known, updates, strict=True)]
        steps = [_step(matrix, count) for matrix in known]
        due = count % REFRESH_STEPS == 0
        known = jax.lax.cond(due, lambda: [_realigned(matrix) for matrix in known], lambda: known)
        return steps, (count, known)

    return optax.GradientTransformation(init, update)


def _noted(matrix: _Matrix, gradient: jax.Array) -> _Matrix:
    def blend(old: jax.Array, new: jax.Array, share: float = MEMORY) -> jax.Array:
        return share * old + (1 - share) * new

    mean, power, rows, columns = matrix
    return _Matrix(
        blend(mean, gradient, MOMENTUM),
        blend(power, jnp.square(rows.axes.T @ gradient @ columns.axes)),
        _Side(blend(rows.covariance, gradient @ gradient.T), rows.axes),
        _Side(blend(columns.covariance, gradient.T @ gradient), columns.axes),
    )


def _step(matrix: _Matrix, count: jax.Array) -> jax.Array:
    mean, power, rows, columns = matrix
    turned = rows.axes.T @ mean @ columns.axes / (1 - MOMENTUM**count)
    size = jnp.sqrt(power / (1 - MEMORY**count)) + 1e-9
    return rows.axes @ (turned / size).clip(-1, 1) @ columns.axes.T


def _realigned(matrix: _Matrix) -> _Matrix:
    """Finds the axes afresh, and shares each old axis's power among the new ones."""
    mean, power, *old = matrix
    rows, columns = (_Side(side.covariance, jnp.linalg.eigh(side.covariance)[1]) for side in old)
    power = (rows.axes.T @ old[0].axes) ** 2 @ power @ (old[1].axes.T @ columns.axes) ** 2
    return _Matrix(mean, power, rows, columns)
