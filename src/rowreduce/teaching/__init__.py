"""Row reduction shown, replayed, checked and set as an exercise."""
