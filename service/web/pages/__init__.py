"""One module for each page. Pages read the store; their forms write through the /v1 API."""
