import numpy as np

from rowreduce.core.storage.residues import ResidueStorage


class BitStorage(ResidueStorage):
    @classmethod
    def of_parities(cls, field, integers):
        return cls(field, (integers & 1).astype(np.uint8))

    @classmethod
    def assembled(cls, field, shape, blocks, ones):
        return cls(
            field,
            ResidueStorage(field, np.empty((0, 0), np.uint8)).assembled(shape, blocks, ones).array,
        )
