"""`faultreplay api`."""

import typer

from service.cli.installation import ConfigFile, DataDir, Host, Port

app = typer.Typer(add_completion=False)


@app.command()
def api(port: Port = None, host: Host = None, data_dir: DataDir = None, config: ConfigFile = None) -> None:
    """Start only the web pages and the API, for an installation on several machines."""
    from service.server import run_api
    from workers.config import load_config

    run_api(load_config(config, port=port, host=host, data_dir=data_dir))
