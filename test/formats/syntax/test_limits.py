"""Files past a stated limit, and damaged ones, end in our own error."""

import io
import json
import random
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from PIL import Image

from persist_ros.formats.plans.file import load_plan
from persist_ros.formats.scenario.loader import load_task
from persist_ros.formats.syntax import caps
from persist_ros.model.errors import InputError
from test.formats.files import ROBOT, ROOT, SAMPLES, TUTORIAL, VERSION_1, box, inspect

# The files are read by a process that may take 1 GB, and 10 s of processor time for each.
CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from persist_ros.cli.main import main
import persist_ros.formats.inspection
resource.setrlimit(resource.RLIMIT_DATA, (2**30, -1))
for file in sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_CPU, (int(sum(resource.getrusage(0)[:2])) + 10, -1))
    main(["inspect", file, "--json"])
"""


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("doc.kml", data)
    return packed.getvalue()


def scenario(field):
    return {"field": field | {"production": 1}, "robots": [ROBOT]}


def test_files_past_a_limit_are_refused_in_little_time_and_memory(write):
    doubling = "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))
    deepening = "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(999))
    room = (TUTORIAL / "room.yaml").read_text()
    write("wide.pgm", b"P5\n13000 13000\n255\n")
    write("vast.pgm", b"P5\n900000 900000\n255\n")
    contents = {
        "large.csv": "",
        "large.yaml": "#" * (caps.YAML_BYTES + 1),
        "large.kmz": zipped(b" " * (caps.MARKUP_BYTES + 1)),
        "deep.yaml": "[\n" * 100_000,
        "deep.json": "[" * 100_000,
        "nested.json": "[" * 70 + "]" * 70,
        "deep.gpx": "<a>" * 100_000,
        "aliases.yaml": "a0: &a0 [1]\n" + doubling,
        "deep_aliases.yaml": "a0: &a0 [1]\n" + deepening,
        "entities.gpx": '<!DOCTYPE gpx [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>',
        "many.yaml": "[" + "1," * (caps.VALUES + 1) + "]",
        "many.json": "[" + "[]," * caps.VALUES + "[]]",
        "many.kml": "<kml>" + "<a/>" * caps.VALUES + "</kml>",
        "many.csv": "x,y\n" + "1,2\n" * (caps.POINTS + 1000),
        "wide.csv": "x,y\n" + "1," * caps.LINE_LENGTH,
        "wide_map.yaml": room.replace("room", "wide"),
        "vast_map.yaml": room.replace("room", "vast"),
        "grid.yaml": scenario({"grid": {"bounds": [0, 0, 1, 1], "shape": [10**6, 10**6]}}),
        "area.yaml": scenario({"area": {"outline": box(0, 0, 1000, 1000), "spacing": 0.001}}),
        "corridor.yaml": scenario({"corridor": {"within": 1000, "spacing": 0.001}}),
    }
    files = [write(name, content) for name, content in contents.items()]
    with files[0].open("wb") as sparse:
        sparse.truncate(caps.FILE_BYTES + 1)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *files], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for name, line in zip(contents, done.stdout.splitlines(), strict=True):
        assert "limit" in json.loads(line)["error"].partition(": ")[2], name


JUNK = [
    *(b"", b"\0", b"\xff", b"\n", b'"', b"[", b"}", b"<", b"&", b"*", b": ", b",", b"#", b"\t"),
    *(b"null", b"true", b"[]", b"{}", b'""', b'"x"', b"[[]]", b"[1]", b'{"x": 1}', b"[1, 2]"),
    *(b"0", b"-1", b"1e308", b"1e-320", b"1e999", b"NaN", b".nan", b"9" * 5000, b'"\\ud800"'),
]
PIECE = re.compile(rb'"[^"\n]*"|[-+\w.]+|\[[^\[\]]*\]|\{[^{}]*\}')


def damage(data, chance):
    """Cut, repeat or overwrite some bytes, or put junk in the place of a word, list or mapping."""
    start = chance.randrange(len(data))
    end = min(start + chance.choice([1, 1, 5, 40]), len(data))
    kind = chance.randrange(8)
    if kind > 3 and (piece := PIECE.search(data, start)):
        return data[: piece.start()] + chance.choice(JUNK) + data[piece.end() :]
    middle = (data[start:end] * 2, chance.randbytes(end - start), chance.choice(JUNK))[kind % 3]
    return data[:start] + middle + (data[end:] if kind else b"")


TARGETS = [
    *SAMPLES,
    *(TUTORIAL / name for name in ("room.yaml", "room.pgm", "room.png", "line.kmz")),
    *(VERSION_1 / name for name in ("scenario.yaml", "samples.csv", "plan.json")),
]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.name)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, target, trials=100):
    for folder in (TUTORIAL, VERSION_1, SAMPLES[0].parent):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    Image.open(tmp_path / "room.pgm").save(tmp_path / "room.png")
    (tmp_path / "png.yaml").write_text((tmp_path / "room.yaml").read_text().replace("pgm", "png"))
    (tmp_path / "line.kmz").write_bytes(zipped((tmp_path / "line.kml").read_bytes()))
    through = {"room.pgm": "room.yaml", "room.png": "png.yaml", "samples.csv": "scenario.yaml"}
    opened = tmp_path / through.get(target.name, target.name)
    read = {"scenario.yaml": load_task, "plan.json": load_plan}.get(opened.name, inspect)
    file = tmp_path / target.name
    sound, chance, refused = file.read_bytes(), random.Random(target.name), 0
    for _ in range(trials):
        data = damage(sound, chance)
        file.write_bytes(damage(data, chance) if data and chance.random() < 0.3 else data)
        try:
            read(opened)
        except InputError as error:
            assert error.remedy and len(str(error).encode()) < 2000
            refused += 1
    assert refused > trials / 10
