"""Seeded test shops: those of Kaweegitbundit's thesis, and whole plants."""

from shoploom.app.generating.plants import PLANTS, OrderBook, builder, factory, moulder
from shoploom.app.generating.thesis import (
    CONDITIONS,
    JOB_SHOPS,
    Document,
    JobShop,
    flow_shop,
    job_shop,
)

__all__ = [
    "CONDITIONS",
    "JOB_SHOPS",
    "PLANTS",
    "Document",
    "JobShop",
    "OrderBook",
    "builder",
    "factory",
    "flow_shop",
    "job_shop",
    "moulder",
]
