"""Measurements of cost, speed and memory. Run each as `python -m benchmarks.NAME`."""
