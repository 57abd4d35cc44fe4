"""What kernels are built with: compilation, records, random numbers, heaps and vectors."""
