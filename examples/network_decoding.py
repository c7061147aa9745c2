"""Random linear network coding: a receiver decodes packet by packet, in GF(2^8)."""

import random

import rowreduce as rr

MESSAGE = b"Any five innovative packets will do."
COUNT, SIZE = 5, 8
random.seed(3)

# A packet is a combination of the message's blocks, with its coefficients as a header.
padded = MESSAGE.ljust(COUNT * SIZE)
blocks = rr.matrix([list(padded[i * SIZE : (i + 1) * SIZE]) for i in range(COUNT)], field="GF(2^8)")
source = rr.hstack([rr.identity(COUNT), blocks])


def mixture(packets: rr.Matrix) -> rr.Vector:
    return [random.randrange(256) for _ in range(len(packets))] @ packets


# Each relay heard two packets, and sends on combinations of those without decoding them.
relays = [rr.vstack([mixture(source), mixture(source)]) for _ in range(3)]

received = rr.Span()
while received.dimension < COUNT:
    relay = random.randrange(len(relays))
    verdict = "innovative" if received.add(mixture(relays[relay])) else "redundant"
    print(f"from relay {relay + 1}: {verdict}, rank {received.dimension}")

# In reduced form the headers are the identity, so the payloads are the blocks.
decoded = b"".join(bytes(row.tolist()) for row in received.basis[:, COUNT:])
print("decoded:", decoded.decode().rstrip())
