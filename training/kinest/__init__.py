"""KineST (Zhao et al., arXiv 2512.16791): the network, its losses and its training."""
