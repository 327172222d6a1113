import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from records.errors import FaultReplayError
from records.settings.load import load_settings
from records.studies.catalogue import STUDIES
from service.cli.main import app

DOCS = Path(__file__).parents[3] / "docs"
PAGES = [*(DOCS / "studies" / f"{name}.md" for name in STUDIES), DOCS / "simulate.md"]
MHO = "study mho-reach --kv 220 --load-a 1000 --load-deg 25 --angle-deg 70 --offset 0.15 --connection-deg -30"
QUAD = "study quadrilateral --reach 32 --line-deg 80 --relay-a 2000 --phase-gap-m 7 --ground-gap-m 2 --tower-ohm 10"
QUAD += " --kr 1.2 --kx 0.7"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def _words(text):
    return [float(word) if re.fullmatch(r"-?[\d.]+", word) else word for word in re.findall(r"[^\s─∠°]+", text)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_each_page_shows_what_its_example_prints(page):
    """An ellipsis stands for output that the page leaves out."""
    session = "".join(re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL)).replace("\\\n", "")
    steps = re.findall(r"^\$ faultreplay ([^\n]*)\n(.*?)(?=^\$ |\Z)", session, re.DOTALL | re.MULTILINE)
    assert steps
    for command, shown in steps:
        kept, cut, _ = shown.partition("…\n")
        expected, printed = _words(kept), _words(run(command).replace("\\", "/"))
        # What is measured on a record holds to the measuring error, and a calculation to its last digits.
        tolerance = {"rel": 0.03, "abs": 1.5} if "compare" in command else {"rel": 1e-4}
        near = [pytest.approx(word, **tolerance) if isinstance(word, float) else word for word in expected]
        assert (printed[: len(expected)] if cut else printed) == near


def test_the_index_links_every_page_and_its_python_runs():
    index = (DOCS / "studies" / "README.md").read_text("utf-8")
    assert re.findall(r"\]\(([\w-]+)\.md\)", index) == list(STUDIES)
    exec(re.findall(r"```python\n(.*?)```", index, re.DOTALL)[0], {})


def test_json_and_a_picture_together():
    assert json.loads(run(f"{MHO} --json --plot mho.svg"))["reach"] == pytest.approx(128.34, rel=0.002)
    assert "Zy 128.3 Ω" in Path("mho.svg").read_text("utf-8")


def test_an_error_names_the_option_and_has_no_traceback():
    main = "from service.cli.main import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", main, *shlex.split(MHO), "--load-a", "nan"],
        capture_output=True,
        text=True,
        cwd=DOCS.parent,
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "error: --load-a: it must be a finite number\n"


def test_saved_settings_load_feed_another_study_and_are_never_replaced():
    run(f"{QUAD} --line-ohm 40 --save zone.toml")
    assert load_settings("zone.toml").elements[0].r_reach == pytest.approx(3.243, rel=0.002)
    assert "trips" in run("study swing --kv 220 --x-total 100 --x-centre 20 --settings zone.toml")
    with pytest.raises(FaultReplayError, match=r"zone\.toml: cannot be written"):
        run(f"{QUAD} --save zone.toml")
    assert load_settings("zone.toml").line is not None


@pytest.mark.parametrize(("path", "message"), [("mho.png", r"mho\.svg"), ("no/such/mho.svg", "cannot be written")])
def test_a_picture_that_cannot_be_saved(path, message):
    with pytest.raises(FaultReplayError, match=message):
        run(f"{MHO} --plot {path}")


def test_an_element_name_is_not_markup():
    Path("s.toml").write_text('[[elements]]\nname = "[/bold]Z"\nkind = "mho"\nreach = 48\nangle_deg = 85\n')
    assert "[/bold]Z" in run("study swing --kv 220 --x-total 100 --x-centre 20 --settings s.toml")
