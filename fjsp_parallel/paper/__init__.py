"""Reruns the experiments of Zhuang and Zhang's paper."""
