"""What is studied: the site, the gates, product states, observables and the automaton."""
