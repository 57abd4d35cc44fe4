from shoploom.app.commands.serve import Host, Port


def api(host: Host = None, port: Port = None) -> None:
    """Run the HTTP API alone, on the Redis at SHOPLOOM_REDIS_URL."""
    import uvicorn

    from shoploom.app.serve.startup import (
        free_port,
        prepare_role,
        require_guarded_host,
        starting,
    )

    with starting(host=host, port=port) as settings:
        require_guarded_host(settings)
        prepare_role(settings)
        port = free_port(settings)

    from shoploom.app.api import create_app

    uvicorn.run(
        create_app(settings),
        host=settings.host,
        port=port,
        workers=1,  # by default it would be WEB_CONCURRENCY, which many platforms set
        log_config=None,
        access_log=False,
        server_header=False,
        # Event streams and long polls would otherwise hold up the exit.
        timeout_graceful_shutdown=2,
    )
