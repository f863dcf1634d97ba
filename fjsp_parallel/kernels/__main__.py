"""The child process of `Kernel.start_compiling`: compiles the kernel named on standard input."""

import gc
import pickle
import sys
from importlib import import_module

if __name__ == "__main__":
    gc.disable()  # Numba makes millions of objects, and this process is short-lived
    module, name, arguments = pickle.load(sys.stdin.buffer)
    getattr(import_module(module), name).load(arguments)
