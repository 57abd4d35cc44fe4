"""Loads a dump of an earlier release's store."""

import base64
import json
from pathlib import Path


def read_sample(name):
    return json.loads(Path(__file__).with_name(name).read_text())


def value(text):
    return base64.b64decode(text[7:]) if text.startswith("base64:") else text


def restore(service, name):
    sample = read_sample(name)
    with service.redis.client.pipeline() as at_once:
        at_once.flushall()
        for key, fields in sample["hashes"].items():
            at_once.hset(key, mapping={name: value(text) for name, text in fields.items()})
        for key, text in sample["strings"].items():
            at_once.set(key, value(text))
        for key, scores in sample["sorted_sets"].items():
            # Leases have lapsed, whatever the date is here.
            at_once.zadd(key, dict.fromkeys(scores, 0) if key == "shoploom:leases" else scores)
        at_once.execute()
    return service.client
