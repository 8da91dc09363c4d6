"""configs/job.schema.json against the parser."""

import copy
import json
import re

import jsonschema
import pytest
from conftest import ROOT, SEEDS, load_yaml

import quaver

SCHEMA = json.loads((ROOT / "configs/job.schema.json").read_text())
JOBS = [*ROOT.glob("examples/*/job.yaml"), *ROOT.glob("configs/*.yaml"), *SEEDS.glob("job-yaml/*")]
JOBS.remove(ROOT / "configs/strain.yaml")
OF_OTHER_COMMANDS = {"expansion.c", "sensors.c", "record_request.c"}


def walk(value, path=()):
    yield path, value
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield from walk(item, (*path, key))


def words(kind):
    return {
        word
        for _, value in walk(SCHEMA)
        if isinstance(value, dict)
        for word in value.get(kind, ())
        if isinstance(word, str)
    }


def source(pattern, left_out=()):
    return "".join(path.read_text() for path in ROOT.glob(pattern) if path.name not in left_out)


def test_every_key_that_the_parser_reads_is_in_the_schema():
    reader = source("src/io/job/*.c", OF_OTHER_COMMANDS)
    read = set(re.findall(r'\bqv_(?:get|need|signal_key)\((?:[^"();]|\([^()]*\))*?"(\w+)"\)', reader))
    assert len(read) > 120 and read <= words("properties")


def test_every_key_and_word_of_the_schema_is_in_the_parser():
    assert words("properties") | words("enum") <= set(re.findall(r'"([\w-]+)"', source("src/**/*.[ch]")))


@pytest.mark.parametrize("path", JOBS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_schema_takes_every_example(path):
    jsonschema.validate(load_yaml(path.read_text()), SCHEMA)


@pytest.mark.filterwarnings("ignore::quaver.QuaverWarning")
@pytest.mark.parametrize(
    "name", ["tests/fuzz/seeds/job-yaml/frame.yaml", "tests/fuzz/seeds/job-yaml/parts.yaml", "examples/suite/job.yaml"]
)
def test_whatever_the_parser_offers_in_a_place_the_schema_allows_there(name):
    """A wrong key or word makes the parser list the right ones."""
    job, validator, checked = load_yaml((ROOT / name).read_text()), jsonschema.Draft7Validator(SCHEMA), 0

    def changed(path, key, value):
        target = result = copy.deepcopy(job)
        for step in path:
            target = target[step]
        target[key] = value
        return result

    def offered(wrong):
        try:
            quaver.check(wrong)
        except quaver.InputError as error:
            listed = re.search(r"(?:unknown key|cannot be) 'zzzzzzzzz'; use one of: (.*)", str(error))
            return [word for word in listed[1].split(", ") if word != "..."] if listed else []
        return []

    def complaints(instance, path):
        errors = list(validator.iter_errors(instance))
        for error in errors:
            errors += error.context
        return [error.validator for error in errors if tuple(error.absolute_path) == path]

    for path, value in walk(job):
        if isinstance(value, dict):
            for key in offered(changed(path, "zzzzzzzzz", 1)):
                assert "additionalProperties" in complaints(changed(path, "zzzzzzzzz", 1), path), path
                assert "additionalProperties" not in complaints(changed(path, key, 1), path), (path, key)
                checked += 1
        elif isinstance(value, str) and path[-1] != "material":
            for word in offered(changed(path[:-1], path[-1], "zzzzzzzzz")):
                assert validator.is_valid(changed(path[:-1], path[-1], word)), (path, word)
    assert checked > 100
