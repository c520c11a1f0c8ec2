import json
import re
import shutil

import jsonschema
import pytest
import yaml

from persist_ros.formats.scenario.loader import load_task
from persist_ros.formats.scenario.resources import examples
from persist_ros.formats.syntax import caps
from test.formats import generated
from test.formats.files import ROOT, TUTORIAL, VERSION_1, box, collection

STALE = "run `python -m test.formats.generated`"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def test_the_shipped_schema_and_the_reference_page_are_up_to_date():
    page = generated.PAGE.read_text("utf-8")
    assert generated.SHIPPED.read_text() == generated.schema_text(), STALE
    assert page == generated.page_text(), STALE
    assert set(re.findall(r"<!-- keys: (\w+)", page)) == set(generated.SECTIONS)


def test_an_editor_accepts_the_examples_and_flags_a_misspelt_key():
    schema = json.loads(generated.SHIPPED.read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for file in examples().values():
        document = yaml.safe_load(file.read_text("utf-8"))
        validator.validate(document)
        assert not validator.is_valid(document | {"objectve": "peak"})


@pytest.mark.parametrize("index", range(len(blocks("scenario.md", "yaml"))))
def test_each_example_of_the_reference_page_loads(tmp_path, write, index):
    shutil.copytree(TUTORIAL, tmp_path, dirs_exist_ok=True)
    write("soil.csv", "x,y,zinc\n0,0,100\n40,0,200\n20,25,300\n")
    write("plots.geojson", collection(("Polygon", [box(0, 0, 9, 9)]), properties=[{"growth": 1}]))
    texts = blocks("scenario.md", "yaml")
    rest = {
        k: v for k, v in yaml.safe_load(texts[0]).items() if k not in yaml.safe_load(texts[index])
    }
    text = texts[index] + (yaml.safe_dump(rest) if rest else "")
    assert load_task(write("s.yaml", text)).production.max() > 0


def test_the_files_page_states_every_limit_and_every_key_of_a_plan():
    page = (ROOT / "docs/files.md").read_text("utf-8")
    for name, cap in vars(caps).items():
        if name.isupper() and name not in ("MEGABYTE", "FLAT_RADIUS"):
            assert (f"| {cap // caps.MEGABYTE} MB" if "BYTES" in name else f"| {cap:,.0f} ") in page
    assert f"| {caps.FLAT_RADIUS / 1e3:g} km" in page
    page = (ROOT / "docs/plans.md").read_text("utf-8")
    for key in re.findall(r'"(\w+)":', (VERSION_1 / "plan.json").read_text()):
        assert f"`{key}`" in page or key in ("acceleration", "yaw_rate")
