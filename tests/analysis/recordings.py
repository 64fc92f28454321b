"""Generates SEG-Y recordings with known ranges."""

import numpy as np
from segyio import TraceField

SOUND_SPEED = 1500
SAMPLE_TYPES = {1: np.uint32, 2: np.int32, 3: np.int16, 5: np.float32, 8: np.int8}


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


def ibm_floats(values):
    """A sign, a power of 16 that is biased by 64, and a fraction of 24 bits."""
    power = np.floor(np.log2(np.maximum(np.abs(values), 1e-70)) / 4).astype(int) + 1
    fraction = (np.abs(values) / 16.0 ** power * 2 ** 24).astype(int)
    return (values < 0) * 2 ** 31 + (power + 64) * 2 ** 24 + fraction


def write_segy(path, traces, microseconds=50, form=5, endian="big", headers=lambda shot, at: {}):
    """Written byte by byte, so that the reader is not checked against its own library.

    `headers` gives further fields for a shot and a hydrophone, both from 0.
    """
    def header(size, fields):
        data = bytearray(size)
        for byte, value in fields.items():
            width = 4 if byte in (TraceField.FieldRecord, TraceField.TraceNumber) else 2
            data[byte - 1:byte - 1 + width] = value.to_bytes(width, endian, signed=True)
        return data

    shots, hydrophones, samples = traces.shape
    kind = np.dtype(SAMPLE_TYPES[form]).newbyteorder(endian)
    if form == 1:
        traces = ibm_floats(traces)
    elif form != 5:
        traces = (traces * (0.9 * np.iinfo(kind).max / np.abs(traces).max())).round()
    parts = [header(3600, {3217: microseconds, 3221: samples, 3225: form})]
    for shot, at in np.ndindex(shots, hydrophones):
        parts.append(header(240, {
            TraceField.FieldRecord: 101 + shot, TraceField.TraceNumber: at + 1,
            TraceField.TRACE_SAMPLE_INTERVAL: microseconds,
            TraceField.TRACE_SAMPLE_COUNT: samples, **headers(shot, at)}))
        parts.append(traces[shot, at].astype(kind).tobytes())
    path.write_bytes(b"".join(parts))
    return path
