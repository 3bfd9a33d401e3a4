"""The letters of a site, the strings of letters, and the expansion of observables in them."""
