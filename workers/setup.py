"""Brings the store into line with the configuration, at start-up."""

from workers.registry.files import apply_folder
from workers.store import sweeps
from workers.store.store import Store
from workers.sweeps.roots import locate
from workers.webhooks import outbox


def apply_configuration(store: Store) -> None:
    config = store.config
    for plan in config.sweeps:
        locate(plan.source, config.sweep_roots)
    if config.bays_dir:
        apply_folder(store, config.bays_dir)
    sweeps.sync_configured(store)
    for hook in config.webhooks:
        outbox.subscribe(store, hook.name)
