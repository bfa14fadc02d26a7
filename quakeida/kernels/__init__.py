"""The vocabulary that lane code is written in, and its SIMD and CUDA compilers."""
