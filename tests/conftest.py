import pytest
from hypothesis import settings

import faultrec
from tests.network import Recorder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def analysed(tmp_path_factory):
    """Record a network, or any waves, in a folder of its own, and analyse that."""

    def analyse(waves, recorder=None, far=None, **options):
        folder, recorder = tmp_path_factory.mktemp("event"), recorder or Recorder()
        remote = far and far.write(folder, waves, **options)
        return faultrec.analyze(recorder.write(folder, waves, **options), remote=remote)

    return analyse
