"""Runs a native stream over samples that come in pieces, or all at once."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Stream
from ..values import Array

_NOTHING = np.zeros(0, np.complex64)


def flow(stream: Stream, chunks: Iterable[Array]) -> Iterator[tuple[Array, int]]:
    """What the stream gives for each chunk, with its faults, and then what it still held."""
    for chunk in chunks:
        while len(chunk) or stream.ready:
            # One sample is spare, since a stream takes nothing once its room is full.
            target = np.empty(stream.ready + stream.plain_len(len(chunk)) + 1, np.complex64)
            taken, made, faults = stream.work(chunk, target)
            chunk = chunk[taken:]
            yield target[:made], faults
    stream.flush()
    target = np.empty(stream.ready, np.complex64)
    yield target, stream.work(_NOTHING, target)[2]


def run_whole(stream: Stream, source: Array, burst: bool = False) -> tuple[Array, int]:
    """All of the output, as a stream or as one burst, and the faults."""
    burst = burst and len(source) > 0
    target = np.empty(stream.burst_len(len(source)) + 1, np.complex64)
    if burst:
        stream.open_burst()
    _, made, faults = stream.work(source, target)
    (stream.close_burst if burst else stream.flush)()
    _, rest, last_faults = stream.work(_NOTHING, target[made:])
    return target[: made + rest], faults | last_faults


def checked_samples(samples: ArrayLike) -> Array:
    """What a user gave, in the form that a stream takes."""
    source = np.require(samples, np.complex64, ["C", "A"])
    if source.ndim != 1:
        raise ValueError(f"samples has the shape {source.shape}: give one dimension")
    return source
