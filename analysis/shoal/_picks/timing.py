"""When a recording's samples were taken: the interval between them, and the delay of the first."""

import numpy as np

from .._files import InputError
from .encoding import Array
from .segy import Recording

SHORTEST, LONGEST = 0.01, 1e6   # microseconds that can be a sample interval
COMMON_RATES = sorted(base * 2 ** doublings for doublings in range(8)   # Hz, of digitisers
                      for base in (1024, 2000, 3000, 3200, 7500, 11025))
DIVISORS = [-10, -100, -1000, -10000]
MULTIPLIERS = [10, 100, 1000, 10000]


def stored_interval(recording: Recording, index: Array) -> tuple[float, bool]:
    """The traces' own, or else the file's, in microseconds; and whether it was kept as a double."""
    whole, exact = recording.binary["interval"], recording.binary["extended_interval"]
    own, own_exact = (recording.header(name)[index] for name in ("interval", "extended_interval"))
    if recording.revision >= 2 and recording.fixed_length and (whole or exact):
        own = np.zeros_like(own)
    elif exact:     # two bytes that only repeat the file's interval, as well as they can
        own = np.where((own != 0) & ((own == whole) | (np.abs(own - exact) < 1)), exact, own)
    given = np.unique(np.where(own_exact != 0, own_exact, own))
    given = given[given != 0]
    if len(given) > 1:
        raise InputError("its traces differ in sample interval; split the file")
    interval = float(given[0] if len(given) else exact or whole)
    if not interval:
        raise InputError("no header gives the sample interval; give --sample-rate")
    if not SHORTEST <= interval <= LONGEST:
        raise InputError(f"its extended sample interval, {interval:g} microseconds, cannot be "
                         "right; give --sample-rate")
    return interval, interval == exact or bool(own_exact.any())


def rounding_warning(microseconds: float) -> str | None:
    """A whole number that a common rate is rounded or cut to, or that nobody would choose."""
    rates = [str(rate) for rate in COMMON_RATES
             if 1e6 % rate and -0.5 <= 1e6 / rate - microseconds < 1]
    if not rates and not (1e6 % microseconds and microseconds % 5):
        return None
    origin = f" from a rate of {' or '.join(rates)} Hz" if rates else ""
    return (f"its sample interval of {microseconds:g} microseconds ({1e6 / microseconds:.0f} Hz) "
            f"may be rounded{origin}, which would put ranges off by up to "
            f"{100 / microseconds:.2g}%; give the true rate with --sample-rate")


def sample_interval(recording: Recording, index: Array, rate: float | None) -> float:
    """In s. A rate in Hz overrides the headers."""
    microseconds, exact = (1e6 / rate, True) if rate else stored_interval(recording, index)
    stated = np.concatenate([np.r_[recording.binary[name], recording.header(name)[index]]
                             for name in ("interval", "extended_interval")])
    others = stated[(stated != 0) & (np.abs(stated - microseconds) >= 1)]
    if others.size:
        recording.warnings.append(
            f"samples are taken as {microseconds:g} microseconds apart, but a header says "
            f"{others[0]:g}; {'check' if rate else 'if that is right, give'} --sample-rate")
    if not exact and (warning := rounding_warning(microseconds)):
        recording.warnings.append(warning)
    return microseconds * 1e-6


def delays(recording: Recording, index: Array) -> Array:
    """In s. The field is in milliseconds, times a power of ten that divides if it is negative.

    Revision 0 has no such scalar. But many writers never set the revision, and divisors throughout
    are hardly there by chance.
    """
    delay = recording.header("delay")[index]
    scalar = recording.header("time_scalar")[index]
    scalar[(delay == 0) | (np.abs(scalar) <= 1)] = 1
    stray = ~np.isin(scalar, [1, *DIVISORS, *(MULTIPLIERS if recording.revision else [])])
    if stray.any():
        why = "is no power of ten" if recording.revision else "means nothing in revision 0"
        recording.warnings.append(
            f"the time scalar {scalar[stray][0]} (bytes 215-216 of trace {index[stray][0] + 1}) "
            f"{why}, so the delay is taken as milliseconds; check one known range")
        scalar[stray | (not recording.revision)] = 1
    elif not recording.revision and (scalar != 1).any():
        recording.warnings.append(
            f"revision 0 has no time scalar, but the {scalar.min()} in bytes 215-216 is taken as "
            "one, and divides the delay; check one known range")
    return np.asarray(1e-3 * np.where(scalar > 0, scalar, -1 / scalar) * delay)
