"""The job queue, the store, sweeps and notifications."""
