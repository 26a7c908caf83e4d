"""The main job, outside the checkout, from each kind of installation."""

import shutil
import subprocess
import sys
import sysconfig

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def repository(checkout, tmp_path):
    copy = tmp_path / "repository"
    shutil.copytree(
        checkout, copy, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    )
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-C", copy]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "copy"]):
        subprocess.run([*git, *command], check=True)
    return copy


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_main_job_runs_from_an_installation(route, repository, tmp_path):
    pip, site = [sys.executable, "-m", "pip", "-q"], tmp_path / "site"
    source = f"git+{repository.as_uri()}"
    if route == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, repository], check=True)
        (source,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", site, source], check=True)
    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"bin", "magforge"}
    # -S keeps an editable installation of the checkout out of reach.
    environment = {"PYTHONPATH": f"{site}:{sysconfig.get_path('purelib')}", "HOME": str(tmp_path)}
    command = [sys.executable, "-S", "-m", "magforge", "example", "point_poles"]
    last_row = subprocess.check_output(
        command, cwd=tmp_path, env=environment, text=True
    ).splitlines()[-1]
    assert float(last_row.split()[1]) < 1e-11
