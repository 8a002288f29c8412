"""The JSON Schemas and the reader accept the same keys, names and bounds."""

import copy
import json
import re

import jsonschema
from harness import ROOT, InScratchFolder

SCHEMAS = {path.name: json.loads(path.read_text()) for path in (ROOT / "docs/schemas").iterdir()}
STAGE = {"to": 1, "time": 1}
NOTE = {"start": 0, "duration": 1}
# A document for each kind of object, and the path to that object.
OBJECTS = [
    ("preset", {"wave": "pulse"}, []),
    ("preset", {"envelope": {}}, ["envelope"]),
    ("preset", {"curve": {}}, ["curve"]),
    ("preset", {"stages": [STAGE]}, ["stages", 0]),
    ("preset", {"oscillators": [{}]}, ["oscillators", 0]),
    ("preset", {"filter": {"cutoff": 100}}, ["filter"]),
    ("preset", {"pitch": {"semitones": 1, "envelope": {}}}, ["pitch"]),
    ("preset", {"vibrato": {"rate": 5, "cents": 1}}, ["vibrato"]),
    ("preset", {"filter": {"cutoff": 100, "envelope": {}},
                "pitch": {"semitones": 1, "envelope": {}},
                "expect": [{"max_step": 1}]}, ["expect", 0]),
    ("score", {"notes": [], "tempo": 60}, []),
    ("score", {"notes": [], "tempo": [{"at": 0, "bpm": 60}]}, ["tempo", 0]),
    ("score", {"notes": [NOTE]}, ["notes", 0]),
    ("score", {"notes": [{"rest": 1}]}, ["notes", 0]),
    ("score", {"patterns": {"a": []}, "notes": [{"pattern": "a"}]}, ["notes", 0]),
    ("score", {"notes": [{**NOTE, "changes": [{"at": 0}]}]}, ["notes", 0, "changes", 0]),
]


def validator(kind):
    schema = SCHEMAS[f"{kind}.schema.json"]
    resolver = jsonschema.RefResolver(f"{kind}.schema.json", schema, SCHEMAS)
    return jsonschema.Draft7Validator(schema, resolver=resolver)


def forms(schema, name):
    """Each schema that `schema` refers to or offers, with the name of its file."""
    yield schema, name
    if "$ref" in schema:
        file, _, pointer = schema["$ref"].partition("#")
        target = SCHEMAS[file or name]
        for key in pointer.split("/")[1:]:
            target = target[key]
        yield from forms(target, file or name)
    for choice in schema.get("anyOf", []) + schema.get("allOf", []):
        yield from forms(choice, name)


def properties_at(kind, path):
    name = f"{kind}.schema.json"
    found = list(forms(SCHEMAS[name], name))
    for step in path:
        inner = [(form.get("properties", {}).get(step) if isinstance(step, str)
                  else form.get("items"), file) for form, file in found]
        found = [form for schema, file in inner if schema for form in forms(schema, file)]
    return next({key: list(forms(value, file)) for key, value in form["properties"].items()}
                for form, file in found if "properties" in form)


def changed(document, path, key, value):
    target = document = copy.deepcopy(document)
    for step in path:
        target = target[step]
    target[key] = value
    return document


class Schemas(InScratchFolder):
    def read(self, document):
        return self.shell("adsr render - --length 0 -o /dev/null", json.dumps(document))

    def assert_agree(self, kind, document):
        done = self.read(document)
        self.assertEqual(validator(kind).is_valid(document), done.returncode == 0,
                         f"{document}\n{done.stderr}")

    def test_the_projects_files_are_valid(self):
        for schema in SCHEMAS.values():
            jsonschema.Draft7Validator.check_schema(schema)
        for path in (ROOT / "presets").iterdir():
            kind = "baseline" if path.name == "baseline.json" else "preset"
            validator(kind).validate(json.loads(path.read_text()))
        for path in (ROOT / "docs/examples").glob("*.json"):
            validator("score").validate(json.loads(path.read_text()))

    def test_both_take_the_same_baselines(self):
        (self.folder / "a.json").write_text(json.dumps({
            "instruments": {"a": {"preset": "kick", "mono": True, "wave": "pulse", "width": 0.1,
                                  "glide": 0.1, "vibrato": {"rate": 5, "cents": 9, "delay": 1}}},
            "seed": 1, "sample_rate": 8000, "notes": [NOTE, {**NOTE, "instrument": "tremolo"}]}))
        command = "adsr verify a.json --baseline baseline.json"
        self.succeed(f"{command} --update")
        written = json.loads((self.folder / "baseline.json").read_text())
        entry = ["inputs", "a.json"]
        edits = [([], "version", 1), ([], "version", 2), ([], "format", "x"), (entry, "x", 1),
                 ([*entry, "sound"], "length", -1), ([*entry, "instruments"], "b", {})]
        edits += [([*entry, "settings"], key, value)
                  for key in ("attack", "curve.attack", "stages[0].to", "mono", "atack")
                  for value in (1, "linear", True, {"key": [0, 1]})]
        for path, key, value in edits:
            baseline = changed(written, path, key, value)
            (self.folder / "baseline.json").write_text(json.dumps(baseline))
            self.assertEqual(validator("baseline").is_valid(baseline),
                             self.shell(command).returncode < 2, (key, value))

    def test_both_know_the_same_keys(self):
        for kind, document, path in OBJECTS:
            unknown = changed(document, path, "zzzzzzzzzz", 1)
            known = re.search(r"of: (.*)", self.read(unknown).stderr)[1].split(", ")
            self.assertEqual(set(known), set(properties_at(kind, path)), path)
            self.assert_agree(kind, unknown)
            self.assert_agree(kind, changed(document, path, "_note", 1))

    def test_both_know_the_same_names_and_bounds(self):
        for kind, document, path in OBJECTS:
            for key, choices in properties_at(kind, path).items():
                values = []
                for form, _ in choices:
                    values += form.get("enum", []) + ["zzzzzzzzzz"] * ("enum" in form)
                    ends = form.get("additionalProperties") or {}
                    for bound, outward in (("minimum", -1), ("maximum", 1)):
                        if (end := ends.get("items", {}).get(bound)) is not None:
                            values += [{"key": [end, end]}, {"key": [end, end + outward]}]
                        # These two depend on the rest of their lists.
                        if bound in form and key != "loop" and (path[:1], key) != (["tempo"], "at"):
                            values += [form[bound], form[bound] + outward]
                for value in values:
                    self.assert_agree(kind, changed(document, path, key, value))

    def test_both_know_the_same_combinations(self):
        for preset in [
            {"attack": "10ms", "sustain": "-6 dB", "gain": {"velocity": [0, "-3dB"]}},
            {"attack": {"key": [1]}}, {"attack": {"key": [1, 2], "random": [1, 2]}},
            {"attack": {"key": [1, 2], "comment": "a", "_b": 1}}, {"attack": {"comment": "a"}},
            *({"attack": time, **keys} for time in (3600, 5000, {"key": [1, 5000]})
              for keys in ({}, {"clamp": False}, {"like": "juce"}, {"like": None})),
            {"envelope": {"release": 5000, "clamp": False}},
            {"attack": "soon"}, {"attack": 1, "envelope": {}}, {"attack": 1, "stages": [STAGE]},
            {"wave": "saw", "oscillators": [{}]}, {"stages": []}, {"stages": [{"to": 1}]},
            {"stages": [{"to": 1, "tau": 1, "curve": 1}]}, {"stages": [STAGE], "loop": 0},
            *({"stages": [{"to": 1, **keys}]} for keys in (
                {"slope": 2}, {"slope": 0}, {"slope": 2e9}, {"slope": {"key": [1, 2]}}, {"aim": 2},
                {"slope": 2, "time": 1}, {"slope": 2, "tau": 1}, {"slope": 2, "aim": 2},
                {"slope": 2, "curve": 1}, {"aim": 2, "tau": 1}, {"aim": "-60dB", "time": 1},
                {"aim": 2, "tau": 1, "time": 1}, {"aim": 2, "time": 1, "curve": 1})),
            {"like": "vcv", "curve": 1}, {"like": None, "curve": 1},
            {"like": "vcv", "stages": [STAGE]}, {"like": None, "stages": [STAGE]},
            {"filter": {}}, {"preset": "pad", "filter": {}}, {"preset": "pad", "filter": None},
            {"expect": [{"at": 1}]}, {"expect": [{"at": 1, "level": [0, 1], "gate": 2}]},
            *({"expect": [entry]} for entry in (
                {"peak": ["-6dB", 1], "pitch": "C4", "velocity": 0.5}, {"peak": [0]},
                {"length": [0, "1s"], "gates": [[0, 1], ["2s", 1]]},
                {"length": [0, 1], "gates": []},
                {"length": [0, 1], "peak": [0, 1]}, {"peak": [0, 1], "envelope": "pitch"},
                {"max_step": 1, "gate": 1, "gates": [[0, 1]]}, {"max_step": 1, "gates": [[0]]})),
            {"allow": ["click", "units"]}, {"allow": "all"}, {"allow": ["changed"]},
            {"attack": "1/3"}, {"attack": "1/3 ms"}, {"attack": "1/"}, {"sustain": "1/3"},
            {"vibrato": {"rate": 5}}, {"vibrato": None}, {"vibrato": {"rate": "5 Hz", "cents": 1}},
            {"preset": {"attack": 1}, "decay": 1}, {"preset": {"atack": 1}},
        ]:
            self.assert_agree("preset", preset)
        for score in [
            [NOTE], [{"start": 0}], [{**NOTE, "pitch": "F#3"}], [{**NOTE, "pitch": "H3"}],
            [{**NOTE, "pitch": ["E-4", "B--3", "C-1"]}],
            [{**NOTE, "pitch": 60, "frequency": 440}], {"instruments": {"a": "pad"}, "notes": []},
            {"velocity_scale": 127, "notes": [{**NOTE, "velocity": 100}]},
            {"time_unit": "beats", "notes": []},
            [{"start": 0, "end": "1 s"}], [{"start": 0, "end": -1}], [{**NOTE, "end": 1}],
            [{**NOTE, "changes": [{"bend": 1}]}], {"changes": {"a": {"at": 0}}, "notes": []},
            {"changes": {"a": [{"at": 1, "gain": "-6dB"}]}, "notes": [{**NOTE, "changes": "a"}]},
            [{"duration": "1/3"}], [{}], [{**NOTE, "pitch": ["C4", 64]}], [{**NOTE, "pitch": []}],
            [{**NOTE, "frequency": [100, "1 kHz"]}], [{**NOTE, "pitch": [[60]]}],
            {"tempo": [], "notes": []}, {"tempo": [{"at": 0}], "notes": []},
            {"patterns": {"a": NOTE}, "notes": []}, {"patterns": {"a": [{}]}, "notes": []},
        ]:
            self.assert_agree("score", score)
