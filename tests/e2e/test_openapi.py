"""Holds api/openapi.json against the daemon's routes and real replies. scripts/lint lints it."""

import json
import re

import pytest
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from harness import ENDLESS, ROOT, SMALL, job_path

DOCUMENT = json.loads((ROOT / "api/openapi.json").read_text())
OPERATIONS = {(method.upper(), path): operation for path, item in DOCUMENT["paths"].items()
              for method, operation in item.items()}
PRESETS = sorted((ROOT / "api/presets").glob("*.json"))
SPEC = {"$ref": "#/components/schemas/Spec"}
SMALL_2D = {"preset": "vortex", "grid": {"cells": [12, 8]}, "time": {"end": 0.1},
            "output": {"frames": 2, "probes": [[1, 1]]}}
FAILING = {"equation": {"type": "burgers", "source": ["t > 0.01 ? log(-1 - u^2) : 0"]},
           "grid": {"x": [0, 1], "cells": 20}, "initial": {"u": 1}, "boundary": "periodic",
           "time": {"end": 1}}
CONVERGENCE = {"spec": {"preset": "table1"}, "cells": [10, 20]}


def follow(node):
    while "$ref" in node:
        names, node = node["$ref"].split("/")[1:], DOCUMENT
        for name in names:
            node = node[name]
    return node


def closed(node):
    """The same schemas, but refusing members that they do not name, so that none goes unlisted."""
    if isinstance(node, list):
        return [closed(each) for each in node]
    if not isinstance(node, dict):
        return node
    if "allOf" in node:
        parts = [follow(part) for part in node["allOf"]]
        node = {"type": "object", "required": sum((part["required"] for part in parts), []),
                "properties": dict(item for part in parts for item in part["properties"].items())}
    extra = {"additionalProperties": False} if "properties" in node and "type" in node else {}
    return {**extra, **{key: closed(value) for key, value in node.items()}}


COMPONENTS = closed(DOCUMENT["components"])


def validate(value, schema):
    validator = Draft202012Validator({**schema, "components": COMPONENTS})
    if error := best_match(validator.iter_errors(value)):
        raise error


def find_operation(method, path):
    """The longest template wins: /studies/{id}.{format} over /studies/{id}."""
    return max(((verb, template) for verb, template in OPERATIONS if verb == method
                and re.fullmatch(re.sub(r"\\{\w+\\}", "[^/]+", re.escape(template)), path)),
               key=lambda found: len(found[1]))


class Client:
    """Checks every exchange against the document, and remembers which operations succeeded."""

    def __init__(self, daemon):
        self.daemon = daemon
        self.succeeded = set()

    def __call__(self, status, method, target, body=None, headers=None):
        reply = self.daemon.request(method, target, body, headers).expect(status)
        key = find_operation(method, target.partition("?")[0])
        operation = OPERATIONS[key]
        assert str(status) in operation["responses"], f"{key} does not list {status}"
        content = follow(operation["responses"][str(status)]).get("content", {})
        if content or reply.body:
            kind = reply.headers.get_content_type()
            assert kind in content or "*/*" in content, f"{key} does not list {kind}"
            if kind.endswith("json"):
                validate(reply.json(), content[kind]["schema"])
        if status < 300:
            self.succeeded.add(key)
            if body:
                request = follow(operation["requestBody"])["content"]["application/json"]
                validate(body, request["schema"])
        return reply


def parameters(operation, place):
    return {each["name"]: each for each in map(follow, operation.get("parameters", []))
            if each["in"] == place}


def daemon_routes():
    """(method, path) -> its line in the daemon's table, with macros filled in."""
    source = (ROOT / "server/routes/routes.c").read_text()
    for name, value in re.findall(r'#define (\w+) (".*")', source):
        source = source.replace(name, value)
    table = source[source.index("routes[] = {"):].partition("{0}")[0]
    entries = re.findall(r'\{"(\w+)", "([^"]+)"(.*)\},', table)
    assert len(entries) == table.count('{"'), "a route is not on one line"
    routes = {}
    for method, path, rest in entries:
        routes[method, path] = rest
        if ".endings = true" in rest:
            routes[method, path + ".{format}"] = rest
    return routes


def as_route(method, path):
    """The document may spell out an ending that the daemon's table leaves open."""
    return method, re.sub(r"(?<=\})\.\w+$", ".{format}", path)


def test_it_lists_exactly_the_daemons_routes():
    assert {as_route(*key) for key in OPERATIONS} == set(daemon_routes())


def test_it_lists_each_routes_options_and_access():
    routes = daemon_routes()
    for key, operation in OPERATIONS.items():
        rest = routes[as_route(*key)]
        if options := re.search(r'\.options = "(.*?)"', rest):
            assert set(parameters(operation, "query")) == set(re.findall(r"\w+", options[1])), key
        assert (operation.get("security") == []) == (".open = true" in rest), key


def test_the_daemon_serves_it(daemon):
    assert daemon.get("/openapi.json").expect(200).json() == DOCUMENT
    assert DOCUMENT["openapi"].startswith("3.1.")
    assert DOCUMENT["info"]["version"] == daemon.get("/healthz").json()["version"]


def test_its_schemas_are_valid_and_strict():
    for schema in DOCUMENT["components"]["schemas"].values():
        Draft202012Validator.check_schema(schema)
    for wrong in {"grid": {"cell": [10]}}, {"time": {"end": []}}, {"equation": {"type": 3}}:
        with pytest.raises(ValidationError):
            validate(wrong, SPEC)


def test_its_example_specs_are_accepted(daemon):
    content = DOCUMENT["components"]["requestBodies"]["Spec"]["content"]["application/json"]
    assert content["examples"]
    for example in content["examples"].values():
        Client(daemon)(200, "POST", "/v1/validate", example["value"])


@pytest.mark.parametrize("preset", PRESETS, ids=lambda path: path.stem)
def test_a_preset_and_its_resolved_spec_match(preset, daemon):
    call = Client(daemon)
    validate(json.loads(preset.read_text()), SPEC)
    call(200, "GET", f"/v1/presets/{preset.stem}")
    validate(call(200, "POST", "/v1/validate", {"preset": preset.stem}).json()["spec"], SPEC)


def visit_job(call, spec):
    job = call(200, "POST", "/v1/jobs?wait=100", spec).json()
    for part in None, "events", "spec", "result", "weights", "history":
        call(200, "GET", job_path(job, part))
    for part in "result", "weights", "history":
        operation = OPERATIONS["GET", f"/v1/jobs/{{id}}/{part}.{{format}}"]
        for ending in parameters(operation, "path")["format"]["schema"]["enum"]:
            call(200, "GET", job_path(job, f"{part}.{ending}"))
    for values in DOCUMENT["components"]["parameters"]["values"]["schema"]["enum"]:
        call(200, "GET", job_path(job, "result", values=values, frame="latest", stride=2))
    call(206, "GET", job_path(job, "result.npy"), headers={"Range": "bytes=10-"})
    tag = call(200, "GET", job_path(job)).headers["ETag"]
    call(304, "GET", job_path(job), headers={"If-None-Match": tag})
    call(412, "GET", job_path(job), headers={"If-Match": '"other"'})
    call(412, "DELETE", job_path(job), headers={"If-Match": '"other"'})


def visit_studies(call):
    sweep = {"spec": SMALL_2D, "sweep": {"/time/end": [0.1, -1]}}
    estimated = {"spec": {"preset": "shu-osher", "time": {"end": 0.1}}, "cells": [20, 40, 80]}
    for request in CONVERGENCE, sweep, estimated:
        study = call(200, "POST", "/v1/studies?wait=100", request).json()
        for ending in "", ".json", ".csv":
            call(200, "GET", f"/v1/studies/{study['id']}{ending}")
    study = call(202, "POST", "/v1/studies", {"spec": ENDLESS, "cells": [500, 1000]}).json()
    call(200, "GET", job_path(study["jobs"][0]))
    call(200, "GET", "/v1/studies?limit=3")
    call(200, "POST", f"/v1/studies/{study['id']}/cancel")
    call(204, "DELETE", f"/v1/studies/{study['id']}")


def test_every_operation_replies_as_described(start_daemon):
    call = Client(start_daemon())
    for path in ("/", "/assets/main.js", "/openapi.json", "/healthz", "/readyz", "/metrics",
                 "/v1/presets", "/v1/presets/sod", "/v1/presets/sod/preview", "/v1/equations",
                 "/spec.schema.json"):
        call(200, "GET", path)
    call(200, "POST", "/v1/validate", SMALL)
    call(200, "POST", "/v1/validate/study", CONVERGENCE)
    call(200, "POST", "/v1/preview", SMALL)
    visit_job(call, SMALL)
    visit_job(call, SMALL_2D)

    arrays = {**FAILING, "equation": {"type": "burgers"}, "grid": {"x": [0, 1], "cells": 5000},
              "initial": {"u": [0.5] * 5000}, "time": {"end": 1e-4}}
    assert call(200, "POST", "/v1/jobs?wait=100", arrays).json()["status"] == "succeeded"
    assert call(200, "POST", "/v1/jobs?wait=100", FAILING).json()["status"] == "failed"
    job = call(202, "POST", "/v1/jobs", ENDLESS).json()
    call.daemon.wait_running(job)
    call(200, "GET", "/v1/jobs")
    call(200, "GET", "/v1/jobs?limit=1")
    call(200, "POST", job_path(job, "cancel"))
    call(204, "DELETE", job_path(job))
    visit_studies(call)
    assert call.succeeded == set(OPERATIONS)


def test_every_operation_refuses_as_described(start_daemon):
    token = "a-token-for-this-test"
    call = Client(start_daemon(env={"CWENO_TOKEN": token}, token=token))
    for (method, template), operation in OPERATIONS.items():
        path = re.sub(r"\{\w+\}", "nothing", template.replace("{format}", "json"))
        call(403, method, path, headers={"Origin": "https://elsewhere.example"})
        if operation.get("security") != []:
            call(401, method, path, headers={"Authorization": "Bearer wrong"})
        if "nothing" in path:
            call(404, method, path)
        if "requestBody" in operation:
            call(400, method, path, "{")
            call(413, method, path, "[" * 100000)
            call(415, method, path, "{}", {"Content-Encoding": "gzip"})
            call(422, method, path, {"grid": {"cels": 3}})


def test_other_errors_are_as_described(start_daemon):
    call = Client(start_daemon("--workers", 1, "--max-queue", 1, "--time-slice", 0))
    done = call(200, "POST", "/v1/jobs?wait=100", SMALL, {"Idempotency-Key": "k"}).json()
    call(422, "POST", "/v1/jobs", ENDLESS, {"Idempotency-Key": "k"})
    call(400, "GET", job_path(done, "result", stride=0))
    call(406, "GET", job_path(done, "result"), headers={"Accept": "audio/ogg"})
    call(416, "GET", job_path(done, "result.npy"), headers={"Range": "bytes=999999-"})

    running = call.daemon.wait_running(call.daemon.submit(ENDLESS))
    call(409, "GET", job_path(running, "result"))
    call(202, "POST", "/v1/jobs", ENDLESS)
    call(429, "POST", "/v1/jobs", ENDLESS)
