"""What all solvers share: the problem in arrays, prices, the run, the network and compilation."""
