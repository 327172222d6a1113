"""Records of the network situations, for training and for playing into a test set."""
