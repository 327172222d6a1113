from tests.support.stores import database_url, service, store

__all__ = ["database_url", "service", "store"]
