import random

from flows.run.cache import Cache
from transforms.common.frames import frame_of
from warehouse.tables.audit import FORMAT, STEPS


def test_an_entry_with_any_bit_changed_or_cut_short_is_never_taken_for_data(tmp_path):
    tables = {
        STEPS: frame_of(STEPS, [{"step": "fit", "is_reused": False, "seconds": 1234.5678}]),
        FORMAT: frame_of(FORMAT, [{"version": 2}]),
    }
    cache, chance = Cache(tmp_path), random.Random(1)
    cache.keep("key", tables)
    for path in sorted((tmp_path / "key").iterdir()):
        whole = path.read_bytes()
        for at in chance.sample(range(len(whole)), 40):
            flipped = bytes([whole[at] ^ 1 << chance.randrange(8)])
            for damaged in (whole[:at] + flipped + whole[at + 1 :], whole[:at]):
                path.write_bytes(damaged)
                assert cache.find("key") is None
        path.write_bytes(whole)
    assert cache.find("key")[STEPS].equals(tables[STEPS])
