"""How SEG-Y stores numbers: its byte orders and sample formats."""

from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from .._files import InputError

Array = npt.NDArray[Any]
Fields = dict[str, tuple[int, str]]  # by name: the first byte, counted from 1, and the NumPy type

IBM_FLOAT, FIXED_POINT = 1, 4
FORMATS = {     # by code: NumPy's kind, and the bytes in a sample
    IBM_FLOAT: ("u", 4), FIXED_POINT: ("i", 4), 5: ("f", 4), 6: ("f", 8),
    8: ("i", 1), 3: ("i", 2), 7: ("i", 3), 2: ("i", 4), 9: ("i", 8),
    16: ("u", 1), 11: ("u", 2), 15: ("u", 3), 10: ("u", 4), 12: ("u", 8)}
PAIRS_SWAPPED = bytes([2, 1, 4, 3])     # at bytes 3297-3300


class Encoding(NamedTuple):
    code: int       # of the sample format
    order: str      # ">" or "<", once any swapped pairs of bytes are put right
    swapped: bool

    @property
    def width(self) -> int:
        """The bytes in a sample."""
        return FORMATS[self.code][1]

    def record(self, fields: Fields, size: int) -> np.dtype[Any]:
        """The type of a header of `size` bytes."""
        return np.dtype({"names": list(fields), "itemsize": size,
                         "offsets": [byte - 1 for byte, _ in fields.values()],
                         "formats": [self.order + kind for _, kind in fields.values()]})

    def unswapped(self, data: bytes) -> bytes:
        """With any swapped pairs put right; or, for writing, swapped again."""
        return np.frombuffer(data, np.uint16).byteswap().tobytes() if self.swapped else data

    def unpack(self, data: bytes, kind: np.dtype[Any]) -> Array:
        return np.frombuffer(self.unswapped(data) if kind.itemsize > 1 else data, kind)

    def samples(self, data: bytes) -> Array:
        kind, width = FORMATS[self.code]
        if width == 3:  # as the upper three bytes of four, so that the shift keeps the sign
            wide = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3),
                          [(0, 0), (0, 1) if self.order == ">" else (1, 0)])
            words = wide.view(f"{self.order}{kind}4").ravel() >> 8
        else:
            words = self.unpack(data, np.dtype(f"{self.order}{kind}{width}"))
        if self.code == IBM_FLOAT:      # a sign, a power of 16 biased by 64, a fraction of 24 bits
            powers = 4 * ((words >> 24 & 0x7f).astype(np.int32) - 64) - 24
            return np.asarray(np.ldexp(np.where(words >> 31, -1.0, 1.0) * (words & 0xffffff),
                                       powers))
        if self.code == FIXED_POINT:    # a spare byte, a gain in powers of 2, a 2-byte integer
            return np.asarray(np.ldexp(words.astype(np.int16).astype(float), -(words >> 16 & 0xff)))
        with np.errstate(invalid="ignore"):  # a signalling NaN
            return words.astype(float)


def find_encoding(headers: bytes) -> Encoding:
    """From a file's first 3600 bytes. The format's code makes sense in one byte order only."""
    swapped = headers[3296:3300] == PAIRS_SWAPPED
    big, little = (int.from_bytes(code, "big") for code in (headers[3224:3226],
                                                            headers[3225:3223:-1]))
    if big in FORMATS:
        return Encoding(big, ">", False)
    if little not in FORMATS:
        raise InputError("not a SEG-Y file: its binary header names no sample format")
    if swapped and FORMATS[little][1] == 3:
        raise InputError("SEG-Y does not define swapped pairs of bytes for samples of 3 bytes; "
                         "export the file again as big-endian")
    return Encoding(little, ">" if swapped else "<", swapped)
