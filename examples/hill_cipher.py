"""The Hill cipher: blocks of letters times a matrix modulo 26, and how known text breaks it."""

import rowreduce as rr

KEY = rr.matrix("6 24 1; 13 16 10; 20 17 15", field="Z/26")


def blocks(text: str) -> rr.Matrix:
    numbers = [ord(letter) - ord("A") for letter in text]
    return rr.matrix([numbers[i : i + 3] for i in range(0, len(numbers), 3)], field="Z/26")


def letters(matrix: rr.Matrix) -> str:
    return "".join(chr(ord("A") + number) for row in matrix for number in row)


message = "ACTNOWTHEGATEISOPENATDAWN".ljust(27, "X")
secret = letters(blocks(message) @ KEY.T)
print("encrypted:", secret)
print("decrypted:", letters(blocks(secret) @ rr.inv(KEY).T))

# Each known block is three congruences for the key. Enough of them leave only one.
for length in range(3, len(message) + 1, 3):
    keys = rr.solve(blocks(message[:length]), blocks(secret[:length]))
    print(f"keys that fit {length} known letters: {keys.count}")
    if keys.status == "unique":
        print("the key:", keys.x.T.tolist())
        break
