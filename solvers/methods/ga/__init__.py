"""The genetic algorithm of Baar (2017), with graded penalties."""
