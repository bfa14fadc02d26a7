"""Runs a CUDA kernel's own NVVM IR on this processor, for the tests and the counts.

`ir` builds it, `warp.c` runs its threads and checks their every access, and `cupy` stands in for
CuPy. It needs a C compiler and glibc.
"""
