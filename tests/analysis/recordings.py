"""Generates SEG-Y recordings with known ranges."""

import struct

import numpy as np

SOUND_SPEED = 1500
INTEGER_BYTES = {8: 1, 3: 2, 7: 3, 2: 4, 9: 8, 16: 1, 11: 2, 15: 3, 10: 4, 12: 8}  # by format
UNSIGNED = {16, 11, 15, 10, 12}
FORMATS = sorted([1, 4, 5, 6, *INTEGER_BYTES])

# A field is its first byte and its code for `struct`. Those from 241 are of header extension 1.
RECORD, CHANNEL, CODE, DELAY = (9, "i"), (13, "i"), (29, "h"), (109, "h")
SAMPLES, INTERVAL, UNIT, TIME_SCALAR = (115, "H"), (117, "H"), (203, "h"), (215, "h")
YEAR, DAY, HOUR, MINUTE, SECOND = ((byte, "h") for byte in range(157, 167, 2))
OFFSET, TIME_BASIS = (37, "i"), (167, "h")
LONG_RECORD, LONG_SAMPLES, NANOSECONDS = (240 + 17, "q"), (240 + 137, "I"), (240 + 141, "i")
EXACT_INTERVAL, EXTRA_HEADERS = (240 + 145, "d"), (240 + 157, "H")
FILE_INTERVAL, FILE_SAMPLES, FORMAT = (3217, "H"), (3221, "H"), (3225, "h")
FILE_LONG_SAMPLES, FILE_EXACT_INTERVAL, BYTE_ORDER = (3269, "I"), (3273, "d"), (3297, "I")
FIXED_LENGTH, TEXT_HEADERS, FILE_EXTRA_HEADERS = (3503, "h"), (3505, "h"), (3507, "I")
TRACES, FIRST_TRACE, TRAILERS = (3513, "Q"), (3521, "Q"), (3529, "i")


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


def in_order(words, endian):
    """The bytes of big-endian words, one in each row, in a file's byte order."""
    if endian == "pairs" and words.shape[1] % 2 == 0:
        words = words.reshape(-1, 2)
    return (words if endian == "big" else words[:, ::-1]).tobytes()


def encode(trace, form, endian):
    """Integer formats take -1 to 1 as their whole range."""
    if form in (5, 6):
        words, width = trace.astype(">f4" if form == 5 else ">f8"), 4 if form == 5 else 8
    elif form == 1:
        words, width = ibm_floats(trace).astype(">u4"), 4
    elif form == 4:
        gain = (14 - np.frexp(trace)[1]).clip(0, 255)
        words, width = (gain * 2 ** 16 + (trace * 2.0 ** gain).round() % 2 ** 16).astype(">u4"), 4
    else:
        width = INTEGER_BYTES[form]
        words = ((trace + (form in UNSIGNED)) * 2.0 ** (8 * width - 1)).round()
        words = words.astype(">u8" if form in UNSIGNED else ">i8")
    return in_order(words.view(np.uint8).reshape(len(trace), -1)[:, -width:], endian)


def write_segy(path, traces, microseconds=50, form=5, endian="big", headers=lambda shot, at: {},
               revision=(0, 0), binary={}, extra=lambda shot, at: [], text=b"", trailer=b"",
               lengths=lambda shot, at: None):
    """Written byte by byte, with no code of the reader's.

    For a shot and a hydrophone, both from 0, `headers` gives further fields, `extra` the names of
    further trace headers, and `lengths` where to cut the trace. `binary` has fields of the file.
    """
    def header(size, fields):
        data = bytearray(size)
        for (byte, code), value in fields.items():
            word = in_order(np.array([list(struct.pack(f">{code}", value))], np.uint8), endian)
            data[byte - 1:byte - 1 + len(word)] = word
        return data

    shots, hydrophones, samples = traces.shape
    if form in INTEGER_BYTES:
        traces = traces * (0.9 / np.abs(traces).max())
    parts = [header(3600, {
        FILE_INTERVAL: microseconds, FILE_SAMPLES: samples % 2 ** 16, FORMAT: form,
        (3501, "B"): revision[0], (3502, "B"): revision[1],
        BYTE_ORDER: 0x01020304 if revision[0] == 2 else 0, **binary}), text]
    for shot, at in np.ndindex(shots, hydrophones):
        trace, names = traces[shot, at, :lengths(shot, at)], extra(shot, at)
        data = header(240 * (1 + len(names)), {
            RECORD: 101 + shot, CHANNEL: at + 1, INTERVAL: microseconds,
            SAMPLES: len(trace) % 2 ** 16, **headers(shot, at)})
        for place, name in enumerate(names, 2):
            data[240 * place - 8:240 * place] = name
        parts += [data, encode(trace, form, endian)]
    path.write_bytes(b"".join([*parts, trailer]))
    return path
