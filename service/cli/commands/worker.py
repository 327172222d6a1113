"""`faultreplay worker`."""

import typer

from service.cli.installation import ConfigFile, DataDir, Workers

app = typer.Typer(add_completion=False)


@app.command()
def worker(workers: Workers = None, data_dir: DataDir = None, config: ConfigFile = None) -> None:
    """Start only a pool of workers, for an installation on several machines."""
    from workers.config import load_config
    from workers.queue.worker import run_worker

    run_worker(load_config(config, data_dir=data_dir, workers=workers))
