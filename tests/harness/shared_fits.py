"""Many tests start from the same few lives, and lifelines takes a quarter of a second over each fit."""

import pickle

import pytest

# These test the fitting itself, and some make lifelines misbehave.
_FITTING_TESTS = ("tests/models/", "tests/transforms/reliability/fits/")
_CALLERS = ("models.life.estimate", "transforms.reliability.fits.cross_check")
_fits = {}


def _fit_once(family, sample):
    from models.life.lifelines_fit import fit_with_lifelines

    key = pickle.dumps((family, sample.age, sample.failed, sample.entry, sample.count, sample.last_good))
    if key not in _fits:
        _fits[key] = fit_with_lifelines(family, sample)
    return _fits[key]


@pytest.fixture(autouse=True)
def shared_fits(request):
    with pytest.MonkeyPatch.context() as patch:
        for caller in () if request.node.nodeid.startswith(_FITTING_TESTS) else _CALLERS:
            patch.setattr(f"{caller}.fit_with_lifelines", _fit_once)
        yield
