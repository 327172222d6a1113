"""`faultreplay scheduler`."""

import typer

from service.cli.installation import ConfigFile, DataDir

app = typer.Typer(add_completion=False)


@app.command()
def scheduler(data_dir: DataDir = None, config: ConfigFile = None) -> None:
    """Start only the sweeps, the webhooks and the recovery of jobs, for an installation on several machines."""
    from workers.config import load_config
    from workers.queue.scheduler import run_scheduler

    run_scheduler(load_config(config, data_dir=data_dir))
