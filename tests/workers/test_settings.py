import os
from pathlib import Path

import pytest
from pydantic import ValidationError

from shoploom.schemas.limits import Limits
from shoploom.workers.settings import Settings


@pytest.fixture(autouse=True)
def no_outer_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SHOPLOOM_")]:
        monkeypatch.delenv(name)


def test_settings_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("SHOPLOOM_API_KEYS", "ann:old, ann:new,lone-secret")
    monkeypatch.setenv("SHOPLOOM_LIMITS_TIME_LIMIT", "60")
    monkeypatch.setenv("SHOPLOOM_REDIS_URL", "redis://:hidden-secret@localhost")
    settings = Settings()
    assert (settings.limits.time_limit, settings.limits.operations) == (60, 200_000)
    assert [settings.owner_of(key) for key in ["old", "new", "ann", ""]] == [
        *("ann", "ann"),
        *(None, None),
    ]
    assert settings.owner_of("lone-secret").startswith("key-")
    assert "secret'" not in repr(settings)
    assert "-secret" not in repr(settings)


@pytest.mark.parametrize("keys", ["ann:", ":s3cret", "ann:s3cret,bob:s3cret", ","])
def test_keys_that_make_no_sense_are_refused_without_showing_them(keys):
    with pytest.raises(ValidationError) as refusal:
        Settings(api_keys=keys)
    assert "s3cret" not in str(refusal.value)


def test_what_kubernetes_injects_for_services_of_our_name_is_passed_over(monkeypatch):
    for name in ("PORT", "PORT_8000_TCP", "API_PORT", "REDIS_PORT", "WORKERS_PORT"):
        monkeypatch.setenv(f"SHOPLOOM_{name}", "tcp://192.0.2.7:80")
    assert Settings() == Settings(port=8000)


@pytest.mark.parametrize("path", ["https://a/b", "/a b", "/a/../b", "/a?b", "/a\r\nb"])
def test_a_root_path_is_a_plain_path(path):
    with pytest.raises(ValidationError, match="such as /planning"):
        Settings(root_path=path)


def test_weak_and_shared_webhook_secrets_are_pointed_out():
    def weaknesses(secret):
        secrets = Settings(webhook_hosts="mes.example", webhook_secret=secret).webhook_secrets
        return " ".join(secrets.weaknesses({"ann", "bob"}))

    assert "shorter than 24 bytes" in weaknesses("ann:whsec_AA==")
    assert "several owners share" in weaknesses("A" * 32)
    assert weaknesses(f"ann:{'A' * 32},{'B' * 32}") == ""


def test_an_owner_with_no_secret_gets_no_webhook():
    settings = Settings(webhook_hosts="mes.example", webhook_secret=f"ann:{'A' * 32}")
    assert settings.webhook_refusal("http://mes.example/", "ann") is None
    assert "no secret" in settings.webhook_refusal("http://mes.example/", "bob")


def test_webhook_hosts_need_a_secret():
    with pytest.raises(ValidationError, match="SHOPLOOM_WEBHOOK_SECRET"):
        Settings(webhook_hosts="mes.example")


@pytest.mark.parametrize(
    ("url", "is_allowed"),
    [
        ("https://MES.example:8443/hook?token=1", True),
        ("http://erp.example:8080/", True),
        ("http://[::1]:9/", True),
        ("http://erp.example/", False),
        ("https://mes.example.other.example/", False),
        ("https://mes.example@other.example/", False),
        ("ftp://mes.example/", False),
        ("http://[broken/", False),
    ],
)
def test_webhooks_go_only_to_listed_hosts(url, is_allowed):
    settings = Settings(
        webhook_hosts="mes.example,erp.example:8080,[::1]", webhook_secret="c2VjcmV0"
    )
    assert (settings.webhook_refusal(url, "ann") is None) == is_allowed


def test_the_operations_page_names_every_setting():
    page = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
    names = [*Settings.model_fields, *(f"limits_{name}" for name in Limits.model_fields)]
    assert [name for name in names if f"SHOPLOOM_{name.upper()}" not in page] == []
