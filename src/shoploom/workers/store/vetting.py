"""What is wrong with a server, as far as it will tell."""

from typing import Any

from redis import Redis, ResponseError

from shoploom.workers.store.errors import CLUSTER, UnfitServer
from shoploom.workers.store.links import Link


def server_flaws(link: Link) -> list[str]:
    """What could lose an accepted solve. Raises UnfitServer for what keeps any from running."""
    info = link.call(_info)
    if info.get("cluster_enabled"):
        raise UnfitServer(CLUSTER)
    if "sentinel_masters" in info:
        raise UnfitServer("SHOPLOOM_REDIS_URL names a Sentinel; begin it with redis+sentinel://")
    if int(str(info.get("redis_version", 7)).split(".")[0]) < 7:
        raise UnfitServer("this Redis is too old: version 7.0 or later is needed")
    flaws = []
    if not info.get("aof_enabled", True):
        flaws.append("Redis has `appendonly no`, so a crash of it loses accepted solves")
    if info.get("maxmemory_policy", "").startswith("allkeys"):
        flaws.append("Redis may evict solves when full: set `maxmemory-policy noeviction`")
    return flaws


def _info(client: Redis) -> Any:
    client.ping()
    try:
        return client.info()
    except ResponseError:  # this user may not ask
        return {}
