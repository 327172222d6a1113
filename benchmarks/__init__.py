"""Speed, each figure as a ratio beside a peer in the same run. docs/performance.md has the results."""
