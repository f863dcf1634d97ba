"""The child process of `start_compiling`: compiles the kernels named on standard input."""

import gc
import pickle
import sys
from importlib import import_module

if __name__ == "__main__":
    gc.disable()  # Numba makes millions of objects, so collect only between kernels
    for module, name, arguments in pickle.load(sys.stdin.buffer):
        getattr(import_module(module), name).load(arguments)
        gc.collect()
