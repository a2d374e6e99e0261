"""serve."""

import logging
import threading
from pathlib import Path
from typing import Any

import click

from extractor.cli.options import archive_option, opened, reading_options, tell
from extractor.pipeline import Options

_USUAL_PORT = 8731


@click.command("serve", short_help="Open the review desk in a browser.")
@archive_option
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help=f"0 picks a free one. Default: {_USUAL_PORT}, if it is free.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@reading_options
def serve_command(archive: Path | None, port: int | None, no_browser: bool, **reading: Any) -> None:
    """Ingest notices, settle events and adjust books in a browser on this machine. Ctrl-C stops it."""
    import webbrowser

    from extractor.desk.app import create_app
    from extractor.desk.state import Desk

    with opened(archive, create=True) as store:
        desk = Desk(store.path.absolute(), Options(**reading))
    _ = desk.options.grammar  # a faulty rule shows now, not on the first page
    server = _listening(create_app(desk), (_USUAL_PORT, 0) if port is None else (port,))
    address = f"http://127.0.0.1:{server.effective_port}/?token={desk.token}"
    click.echo(address)
    tell(f"The desk is open, on {desk.path}. Ctrl-C stops it.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def _listening(app: Any, ports: tuple[int, ...]) -> Any:
    from waitress.server import create_server

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for port in ports:
        try:
            # One thread: PDFium is not thread-safe, and workers are forked.
            return create_server(app, host="127.0.0.1", port=port, threads=1, channel_timeout=3600)
        except OSError as cause:
            problem = f"cannot listen on port {port}: {cause.strerror}. --port 0 picks a free one"
    raise click.ClickException(problem)
