"""Sources, solvers and file formats, assembled from generated kernels."""
