"""The two listening tests of Segi et al. 2013 (VII and VIII), as a folder to send to listeners."""
