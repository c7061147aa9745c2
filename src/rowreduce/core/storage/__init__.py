"""How each field keeps its matrices in memory."""
