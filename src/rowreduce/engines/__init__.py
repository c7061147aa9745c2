"""One file an algorithm; `choose` picks among them."""
