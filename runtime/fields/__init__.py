"""What every field has in common: evaluation, placement and sums."""
