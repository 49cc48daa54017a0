"""The API reference."""

import pytest

pytestmark = pytest.mark.browser


def test_the_reference_has_every_route(page, daemon):
    description = daemon.get("/openapi.json").json()
    page.open(daemon, "api")
    page.see("API reference")
    shown = set(zip(page.texts("summary .method"), page.texts("summary .method + code")))
    assert shown == {(method.upper(), path) for path, item in description["paths"].items()
                     for method in item if method != "parameters"}
    page.open(daemon, f"api?at={description['paths']['/v1/jobs']['post']['operationId']}")
    page.see("Idempotency-Key", "details[open]")
    page.click("Spec", "details[open]")
    page.see("boundary", "details[open] .members")
