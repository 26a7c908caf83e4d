"""What every layer shares: `Field`, sums, poses, errors, checks, units and access to kernels."""
