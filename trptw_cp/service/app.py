"""The application, and the server that runs it."""

import mimetypes
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from trptw_cp import __version__
from trptw_cp.basics.errors import InputError
from trptw_cp.service import answer_routes, backup, plan_routes
from trptw_cp.service.answers import HANDLED, error_answer
from trptw_cp.service.board import routes as board_routes
from trptw_cp.service.board.showing import Screens
from trptw_cp.service.config import Config
from trptw_cp.service.guards import Guards
from trptw_cp.service.live import link_routes
from trptw_cp.service.live import routes as live_routes
from trptw_cp.service.openapi import describe
from trptw_cp.service.state import Service

_STATIC = Path(__file__).parent / "board" / "static"
# Python takes these from Windows' registry, where a script may be text/plain, which no browser will run.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".svg": "image/svg+xml"}
_SHUTDOWN_SECONDS = 1  # for open requests; what is stored goes on at the next start


def create_app(config: Config) -> FastAPI:
    for suffix, media_type in _TYPES.items():
        mimetypes.add_type(media_type, suffix)
    service = Service(config)
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(
        title="trptw",
        version=__version__,
        generate_unique_id_function=lambda route: route.name,
        docs_url=None,
        redoc_url=None,
        lifespan=lambda _: service.running(),
    )
    app.state.service, app.state.screens = service, Screens(service)
    app.add_middleware(Guards, config=config)
    for kind in (*HANDLED, Exception):
        app.add_exception_handler(kind, error_answer)
    for router in (answer_routes.router, plan_routes.router, backup.router, board_routes.router):
        app.include_router(router)
    app.include_router(live_routes.router)
    app.include_router(link_routes.router)
    app.mount("/live", StaticFiles(directory=link_routes.STATIC))
    app.mount("/static", StaticFiles(directory=_STATIC))

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def board() -> FileResponse:
        return FileResponse(_STATIC / "index.html")

    describe(app, config.token is not None)
    return app


def serve(config: Config, announce: Callable[[str], None]) -> None:
    """Run until interrupted. `announce` gets the URL, once connections to it are taken."""
    with _listen(config.host, config.port) as listener:
        app = create_app(config)
        host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(config.host, config.host)
        announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
        settings = uvicorn.Config(
            app, log_level="warning", ws="none", server_header=False, timeout_graceful_shutdown=_SHUTDOWN_SECONDS
        )
        uvicorn.Server(settings).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}. Choose another --host or --port.") from None
    # Connections inherit this. Without it, the end of each answer waits 40 ms for the caller's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
