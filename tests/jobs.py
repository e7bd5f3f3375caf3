"""Submitting jobs to a server, and waiting for them."""

from tests.farms import scattered
from tests.processes import wait_until

FARM = scattered(0, 20).model_dump(mode="json")


def submit(api, farm=FARM, headers=None, **options):
    response = api.post("/v1/jobs", json={"farm": farm, "options": options}, headers=headers)
    assert response.status_code == 202, response.text
    return f"/v1/jobs/{response.json()['id']}"


def until(api, job, condition=lambda job: job["status"] in ("done", "failed", "cancelled")):
    wait_until(lambda: condition(api.get(job).json()))
    return api.get(job).json()


def has_a_network(job):
    return job["cost"] is not None
