"""Where a fault is: from one end of the line, or from both."""
