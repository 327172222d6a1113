"""The two-source line as a three-phase circuit, solved in the steady state and through switchings."""
