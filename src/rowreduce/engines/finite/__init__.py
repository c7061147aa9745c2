"""Dense elimination over finite fields."""
