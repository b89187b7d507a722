"""The process of our own Prefect server. It prints its port, and ends when its standard input closes.

That ties it to its parent, so that even a killed run leaves no server behind.
"""

import asyncio
import gc
import os
import socket
import sys
import threading


async def _create_tables() -> None:
    """A database that lasts one run needs the latest tables, and not the four seconds of migrations."""
    from prefect.server.database import provide_database_interface
    from sqlalchemy.schema import CreateIndex, CreateTable

    database = provide_database_interface()
    engine = await database.engine()
    async with engine.begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            for index in table.indexes:
                # Prefect declares some twice.
                await connection.execute(CreateIndex(index, if_not_exists=True))
    await engine.dispose()


def serve(port: int) -> None:
    listener = socket.create_server(("127.0.0.1", port))
    port = listener.getsockname()[1]
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    os.environ["PREFECT_SERVER_UI_API_URL"] = "/api"

    # Collecting garbage among so many new objects would take a fifth of the start.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    if os.environ.get("PREFECT_SERVER_DATABASE_MIGRATE_ON_START") == "false":
        asyncio.run(_create_tables())
    server = uvicorn.Server(
        uvicorn.Config(create_app(final=True), log_level="warning", timeout_graceful_shutdown=3)
    )

    gc.freeze()
    gc.enable()

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run(sockets=[listener])


if __name__ == "__main__":
    serve(int(sys.argv[1]))
