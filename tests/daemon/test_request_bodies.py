"""No body of a request can crash a route."""

import asyncio
import json

from hypothesis import given, settings
from hypothesis import strategies as st

from framewarden.daemon.web import control, relocation
from tests.support.served import TOKEN, served
from tests.support.sites import farm_data

ROUTES = [each.path for m in (control, relocation) for each in m.routes if each.method == "POST"]
WORDS = "station name operator id reason duration_s papers proposal site digest verdict height_m"
LEAVES = st.none() | st.booleans() | st.floats() | st.integers() | st.text()


def blocks(values):
    return st.dictionaries(st.sampled_from(WORDS.split()), values, max_size=3)


VALUES = st.recursive(
    LEAVES | st.sampled_from(["farm", "home", "town", "town-net", "\ud800", farm_data()]),
    lambda inner: st.lists(inner, max_size=3) | blocks(inner),
    max_leaves=6,
)


BODIES = st.binary(max_size=40) | (VALUES | blocks(VALUES)).map(json.dumps).map(str.encode)


async def test_any_body_gets_an_answer_in_json_and_never_a_crash(tmp_path):
    loop = asyncio.get_running_loop()
    async with served(tmp_path) as farm:

        async def post(route, body):
            headers = {"Authorization": f"Bearer {TOKEN}"}
            async with farm.session.post(route, data=body, headers=headers) as reply:
                return reply.status, await reply.json()

        @settings(max_examples=400)
        @given(st.sampled_from(ROUTES), BODIES)
        def attempt(route, body):
            status, answer = asyncio.run_coroutine_threadsafe(post(route, body), loop).result()
            assert status == 200 or (status in (400, 404, 409) and answer["error"])

        await asyncio.to_thread(attempt)
        assert not farm.monitor.loops.faults
