"""Generates SEG-Y recordings with known ranges."""

import numpy as np
import segyio
from segyio import TraceField

SOUND_SPEED = 1500
SAMPLE_TYPES = {1: np.float32, 2: np.int32, 3: np.int16, 5: np.float32, 8: np.int8}


def ringing(cycles):
    """A causal pulse with a sharp onset at 0."""
    return np.sin(2 * np.pi * cycles) * np.exp(-1.5 * cycles.clip(0)) * (cycles > 0) / 0.7


def swelling(cycles):
    """A causal pulse that starts gently."""
    return 8 * cycles.clip(0) * np.exp(-3 * cycles.clip(0)) * np.sin(2 * np.pi * cycles)


def ricker(cycles):
    """A zero-phase pulse that peaks at 0."""
    return (1 - 2 * (np.pi * cycles) ** 2) * np.exp(-(np.pi * cycles) ** 2)


def traces_of(ranges, pulse=ringing, frequency=1000, microseconds=50, delay=0.0, noise=0.02,
              echo=-0.9, echo_path=(1.5, 6), samples=1200, seed=1):
    """[shot, hydrophone, sample]: the direct pulse, its echo from the surface, and white noise."""
    random = np.random.default_rng(seed)
    times = delay + np.arange(samples) * microseconds * 1e-6
    direct = np.asarray(ranges)[..., None]
    longer = direct + random.uniform(*echo_path, direct.shape)
    clean = (pulse(frequency * (times - direct / SOUND_SPEED))
             + echo * pulse(frequency * (times - longer / SOUND_SPEED)))
    return clean + random.normal(0, noise, clean.shape)


def write_segy(path, traces, microseconds=50, form=5, endian="big", headers=lambda shot, at: {}):
    """`headers` gives further fields for a shot and a hydrophone, both from 0."""
    shots, hydrophones, samples = traces.shape
    spec = segyio.spec()
    spec.format, spec.endian, spec.tracecount = form, endian, shots * hydrophones
    spec.samples = np.arange(samples) * microseconds / 1000
    kind = SAMPLE_TYPES[form]
    if kind is not np.float32:
        traces = (traces * (0.9 * np.iinfo(kind).max / np.abs(traces).max())).round()
    with segyio.create(str(path), spec) as file:
        file.bin.update(hdt=microseconds)
        for index, (shot, at) in enumerate(np.ndindex(shots, hydrophones)):
            file.header[index] = {
                TraceField.FieldRecord: 101 + shot, TraceField.TraceNumber: at + 1,
                TraceField.TRACE_SAMPLE_INTERVAL: microseconds,
                TraceField.TRACE_SAMPLE_COUNT: samples, **headers(shot, at)}
            file.trace[index] = traces[shot, at].astype(kind)
    return path
