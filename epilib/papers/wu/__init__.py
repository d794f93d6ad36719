"""Wu and Liu: Wolbachia in mosquitoes, with coefficients that depend on the delay."""
