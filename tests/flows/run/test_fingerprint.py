import pytest

from flows.run.fingerprint import code_version


@pytest.mark.parametrize("package", ["flows", "models", "transforms", "warehouse"])
def test_an_edit_in_any_package_changes_the_code_version(package, tmp_path, monkeypatch):
    monkeypatch.setattr(f"{package}.__path__", [str(tmp_path)])
    (tmp_path / "run").mkdir()
    versions = []
    for code in ("factor = 1", "factor = 2", "factor = 1"):
        (tmp_path / "run/stage.py").write_text(code)
        versions.append(code_version.__wrapped__())
    assert versions[0] == versions[2] != versions[1]
