"""The HTTP API, the web pages and the command line."""
