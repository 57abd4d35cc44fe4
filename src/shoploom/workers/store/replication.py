"""Whether replicas have a solve, so that a failover cannot take it back."""

from redis.asyncio import Redis

from shoploom.schemas.solve import Solve
from shoploom.workers.store.links import AsyncLink

_PATIENCE_MILLISECONDS = 2000


async def is_replicated(link: AsyncLink, solve: Solve, replicas: int) -> bool:
    async def confirm(client: Redis) -> bool:
        steps = client.pipeline(transaction=False)
        # WAIT covers all that came before its own connection's last write.
        steps.hincrby("shoploom:counters", "confirmations", 1)
        # This may already be a new primary, which never got the solve or its adoption.
        steps.hmget(f"shoploom:solve:{solve.id}", ["id", "what_if"])
        steps.wait(replicas, _PATIENCE_MILLISECONDS)
        _, (found, what_if), confirmed = await steps.execute()
        return bool(found) and bool(what_if) == solve.what_if and confirmed >= replicas

    return await link.call(confirm)
