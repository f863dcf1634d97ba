"""What the annealing of batches and that of staff share: energy, records and cooling."""
