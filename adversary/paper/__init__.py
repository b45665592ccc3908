"""The definitions, constructions and bounds of Harada, Itoh and Miyazaki."""
