"""The web application: pages over the same store and rules as the API."""

from service.web.mount import install

__all__ = ["install"]
