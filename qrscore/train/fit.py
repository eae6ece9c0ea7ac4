"""Gradient descent on any table of layers, in the units and within the limits of its integer form.

Training starts in floating point. For its last quarter, the forward pass is the integer network
exactly, and gradients pass straight through the rounding.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.random import Generator
from numpy.typing import NDArray

from ..golden.blocks.network import (
    BIAS_SHIFT,
    LARGEST,
    SCORE_PER_LOGIT,
    SUM_SHIFT,
    Layer,
    Layers,
    Weights,
)
from .soap import scale_by_soap

FLOATING_SHARE = 0.75
RESUMED_RATE = 0.15

_SOFTNESS = 2  # divides log-odds that are to be kept, so that sure answers are held too
_UNIT = 16  # counts of an activation that stand for 1.0
_WEIGHT_STEP = 2.0**-SUM_SHIFT
_BIAS_STEP = 2.0 ** (BIAS_SHIFT - SUM_SHIFT) / _UNIT
_NUDGE = _WEIGHT_STEP / _UNIT / 2  # turns a magnitude into the gateware's ones' complement

Parameters = list[tuple[jax.Array, jax.Array]]
Loss = Callable[..., jax.Array]
"""Takes the output neurons as log-odds, and a batch's targets."""


class Learner:
    """Takes `steps` batches. Their inputs are bytes, with a frame's values along the first axis
    and time, if the layers have taps, along the last.

    Descent is far quicker on centred inputs, so give their mean as `centre` if it is not zero.
    With `start`, it goes on from those weights, in smaller steps and exactly throughout.
    `scaling` turns gradients into steps, in place of SOAP.
    """

    def __init__(
        self,
        layers: Layers,
        loss: Loss,
        rng: Generator,
        *,
        steps: int,
        rate: float,
        decay: float = 0,
        centre: NDArray | None = None,
        start: Weights | None = None,
        scaling: optax.GradientTransformation | None = None,
    ) -> None:
        self._layers, self._loss, self._left = layers, loss, steps
        self._losses: list[float] = []
        self._report_steps = steps // 20 + 1
        self._exact_steps = steps - round(steps * FLOATING_SHARE)
        self._centre = np.zeros(layers[0].width) if centre is None else centre / _UNIT
        self._parameters: Parameters = [_initial(layer, rng) for layer in layers]
        if start:
            self._parameters = [
                (jnp.asarray(rows[:, 1:] * _WEIGHT_STEP), jnp.asarray(rows[:, 0] * _BIAS_STEP))
                for rows in start
            ]
            self._start = self._parameters
            self._centre, self._exact_steps = np.zeros(layers[0].width), steps
            rate *= RESUMED_RATE
        schedule = optax.warmup_cosine_decay_schedule(0, rate, steps // 50 + 1, steps + 1)
        self._optimiser = optax.chain(
            scaling or scale_by_soap(),
            optax.add_decayed_weights(decay),
            optax.scale_by_learning_rate(schedule),
        )
        self._state = self._optimiser.init(_joined(self._parameters))
        self._update = jax.jit(partial(self._descend, False))

    def step(self, inputs: NDArray, *targets: NDArray, kept: NDArray | None = None) -> None:
        """Learns from one batch. Each twentieth of the way, it prints the mean loss.

        `kept` weighs each output's straying from what `start` gave. That holds a network far more
        firmly to what it knew than the true answers do, many of which it cannot get right.
        """
        if self._left == self._exact_steps:
            self._fix_the_biases()
        self._left -= 1
        self._parameters, self._state, loss = self._update(
            self._parameters, self._state, inputs, targets, kept
        )
        self._losses.append(float(loss))
        if self._left % self._report_steps == 0:
            print(f"{self._left:,} steps to go: loss {np.mean(self._losses):.4f}", flush=True)
            self._losses.clear()

    def integers(self) -> Weights:
        return tuple(
            np.column_stack([_bytes(bias, _BIAS_STEP), _bytes(weight, _WEIGHT_STEP)]).astype(
                np.int32, order="C"
            )
            for weight, bias in self._uncentred()
        )

    def _uncentred(self) -> Parameters:
        (weight, bias), *rest = self._parameters
        return [(weight, bias - weight @ np.resize(self._centre, weight.shape[1])), *rest]

    def _fix_the_biases(self) -> None:
        """A bias's steps are coarse. It is rounded once, and the weights make up for the error."""
        self._parameters = [(w, _bytes(b, _BIAS_STEP) * _BIAS_STEP) for w, b in self._uncentred()]
        self._centre = np.zeros_like(self._centre)
        self._update = jax.jit(partial(self._descend, True))

    def _descend(
        self,
        exact: bool,
        parameters: Parameters,
        state: Any,
        inputs: jax.Array,
        targets: tuple,
        kept: jax.Array | None,
    ) -> tuple[Parameters, Any, jax.Array]:
        centre = self._centre.reshape(-1, *[1] * (inputs.ndim - 1))
        values = inputs / _UNIT - centre

        def loss(parameters: Parameters) -> jax.Array:
            outputs = log_odds(self._layers, parameters, values, exact)
            if kept is None:
                return self._loss(outputs, *targets)
            before = log_odds(self._layers, self._start, values, exact)
            now, before = outputs / _SOFTNESS, before / _SOFTNESS
            strayed = optax.sigmoid_binary_cross_entropy(now, jax.nn.sigmoid(before))
            return self._loss(outputs, *targets) + _SOFTNESS**2 * (kept * strayed).mean()

        value, gradient = jax.value_and_grad(loss)(parameters)
        changes: Any
        changes, state = self._optimiser.update(_joined(gradient), state, _joined(parameters))
        limit = LARGEST * _WEIGHT_STEP
        parameters = [
            ((weight + change[:, 1:]).clip(-limit, limit), bias if exact else bias + change[:, 0])
            for (weight, bias), change in zip(parameters, changes, strict=True)
        ]
        return parameters, state, value


def _joined(parameters: Parameters) -> list[jax.Array]:
    return [jnp.column_stack([bias, weight]) for weight, bias in parameters]


def log_odds(layers: Layers, parameters: Parameters, values: jax.Array, exact: bool) -> jax.Array:
    """The last layer's outputs. The odds are even at a score of 1, the least that counts."""
    sums = values
    for layer, (weight, bias) in zip(layers, parameters, strict=True):
        if exact:
            weight += jax.lax.stop_gradient(_bytes(weight, _WEIGHT_STEP) * _WEIGHT_STEP - weight)
        stacked = _taps(layer, values)
        sums = weight @ stacked.reshape(len(stacked), -1) + bias[:, None]
        sums = sums.reshape(-1, *values.shape[1:])
        values = _activation(jnp.abs(sums + _NUDGE) if layer.folded else sums, exact)
    return (sums * _UNIT - 1) / SCORE_PER_LOGIT


def _taps(layer: Layer, values: jax.Array) -> jax.Array:
    if layer.taps == 1:
        return values
    padded = jnp.pad(values, [(0, 0)] * (values.ndim - 1) + [(layer.reach, 0)])
    starts = range(layer.reach, -1, -layer.dilation)
    return jnp.concatenate([padded[..., start : start + values.shape[-1]] for start in starts])


@partial(jax.custom_jvp, nondiff_argnums=(1,))
def _activation(sums: jax.Array, exact: bool) -> jax.Array:
    # Rounding down costs half a count on average.
    counts = jnp.floor(sums * _UNIT) if exact else sums * _UNIT - 0.5
    return counts.clip(0, LARGEST) / _UNIT


@_activation.defjvp
def _(exact: bool, primals: tuple, tangents: tuple) -> tuple[jax.Array, jax.Array]:
    values = _activation(primals[0], exact)
    return values, jnp.where((values > 0) & (values < LARGEST / _UNIT), tangents[0], 0)


def _initial(layer: Layer, rng: Generator) -> tuple[jax.Array, jax.Array]:
    """A layer between equal widths starts near the identity, and so trains as a residual one."""
    inputs = layer.taps * layer.width
    weight = rng.normal(0, inputs**-0.5, (layer.neurons, inputs))
    if layer.taps > 1 and layer.width == layer.neurons:
        weight = 0.3 * weight + np.eye(layer.neurons, inputs, layer.ahead * layer.width)
    return jnp.asarray(weight, jnp.float32), jnp.full(layer.neurons, 0.1, jnp.float32)


def _bytes(values: jax.Array, step: float) -> jax.Array:
    return jnp.rint(values / step).clip(-LARGEST, LARGEST)
