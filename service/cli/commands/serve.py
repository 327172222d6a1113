"""`faultreplay serve`."""

import typer

from service.cli.installation import ConfigFile, DataDir, Host, Port, Workers

app = typer.Typer(add_completion=False)


@app.command()
def serve(
    port: Port = None, host: Host = None, data_dir: DataDir = None, config: ConfigFile = None, workers: Workers = None
) -> None:
    """Start the web pages and the API, with workers, the scheduler and a private broker."""
    from service.server import run_everything
    from workers.config import load_config

    run_everything(load_config(config, port=port, host=host, data_dir=data_dir, workers=workers), config)
