"""Code pages, spellings of ids, formats that are not read, and options that do nothing."""

import gzip
import io
import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
import yaml
from support import column, data, hypercube, line_deck, refusal, write

from hypercube_cli.errors import InputError
from hypercube_cli.inputs.encoding import decode
from hypercube_cli.inputs.pasted_spaces import with_plain_spaces

ATOMS = "id,x,y,calls\na,0,0,1\n{},1,0,1\nc,2,0,1\n"
FOREIGN = {
    "cp932": "桐椿表イズオフ 東京 新宿 本町 中央区 横浜 港 さくら 大阪 札幌 渋谷",
    "gbk": "北京 朝阳区 浦东 东 南 海淀",
    "big5": "台北 中山 東區 大安 高雄 板橋",
    "euc_kr": "서울 강남구 중구 부산",
    "cp1251": "Москва Юг Мир Київ",
    "cp1253": "Αθήνα",
    "cp1250": "Łódź Wrocław Białystok Śląsk Dąbrowa Żory Třebíč Kroměříž Děčín Łomża",
}
WESTERN_WORDS = """
    Zürich Genève São João Conceição Þórshöfn Ísafjörður Fuglafjørður Jyväskylä Hämeenkylä
    Väståker Næstved Ærøskøbing L’Haÿ Œuvre Cœur Šiauliai Größe Peñíscola Col·legi Å ÅÄÖ
    Nº5 1ª km² m³ 20°C £5 £m €5 ½ µs ±3 Café® ¿Qué? ¡Olé! “Étoile” „Süd“ A–B Straße† §3
    Françöis Muñøz
"""
WESTERN = [
    *WESTERN_WORDS.split(),
    "«\xa0Été\xa0»",
    "Saint-Étienne – Châteaucreux…",
]


@pytest.mark.parametrize(
    ("page", "name"), [(page, name) for page, names in FOREIGN.items() for name in names.split()]
)
def test_another_code_page_is_refused(page, name):
    with pytest.raises(InputError, match=r"(?s)atoms.csv:3: error.*Save the file as UTF-8"):
        decode(ATOMS.format(name).encode(page), "atoms.csv")


@pytest.mark.parametrize("name", WESTERN)
def test_western_text_is_read_as_windows_1252(name):
    assert decode(ATOMS.format(name).encode("cp1252"), "atoms.csv").text == ATOMS.format(name)


def wide(ids):
    return f"Drive times\nFROM,{','.join(ids)}\n" + "".join(f"{id},1,2,3\n" for id in ids)


def long(ids, header="from,to,minutes"):
    return f"{header}\n" + "".join(f"{start},{end},1.5\n" for start in ids for end in ids)


@pytest.mark.parametrize("table", [wide, long, lambda ids: long(ids, "Post,Zone,minutes")])
@pytest.mark.parametrize(
    ("pattern", "written", "difference"),
    [
        ("zone{}", "ZONE{}", "letter case"),
        ("zone {}", "zone{}", "spacing"),
        ("00{}", "{}", "leading zeros"),
        ("{}", "0{}", "leading zeros"),
        ("{}", "{}.0", "a decimal zero"),
        ("z 0{}", "Z{}", "letter case and spacing and leading zeros"),
    ],
)
def test_matrix_ids_in_another_spelling_are_named(table, pattern, written, difference):
    ids = [pattern.format(n) for n in "123"]
    text = table([written.format(n) for n in "123"])
    matrix = {"file": str(write(text, "m.csv"))}
    if text.startswith("Post"):
        matrix["columns"] = {"from": "Post"}
    deck = line_deck(
        atoms=[{"id": id, "calls": 1} for id in ids],
        units=[{"id": "U1", "at": ids[0]}],
        travel={"matrix": matrix},
        calls_per_hour=0.1,
    )
    hint = f"'{written.format(1)}', which differs from '{ids[0]}' only in {difference}."
    assert hint in refusal("run", write(deck))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ('id: "Zone:~7"', {"id": "Zone:~7"}),
        ("id:~'a,~b-~c'", {"id": "a,~b-~c"}),
        ("id: Zone:~7,~A-~B", {"id": "Zone:~7,~A-~B"}),
        ("a:~[{id:~Zone:~7,~x:~b},~Zone:~8]", {"a": [{"id": "Zone:~7", "x": "b"}, "Zone:~8"]}),
        ("a:\n~~-~id:~b\n~~~~at:~c\n~~-~Zone:~7", {"a": [{"id": "b", "at": "c"}, "Zone:~7"]}),
        ("Zone:~7: [a]", {"Zone:~7": ["a"]}),
        ("a: O'Hare # it's\nb:~c", {"a": "O'Hare", "b": "c"}),
        ("a: |\n  'Tis:~so\nb:~c", {"a": "'Tis:~so\n", "b": "c"}),
    ],
)
def test_a_no_break_space_separates_only_outside_values(text, meant):
    found = yaml.safe_load(with_plain_spaces(text.replace("~", "\xa0")))
    assert json.dumps(found).replace("\\u00a0", "~") == json.dumps(meant)


def test_an_id_with_a_no_break_space_is_the_same_in_a_deck_and_a_table():
    write(ATOMS.format("Zone:\xa07"), "atoms.csv")
    deck = yaml.safe_dump(line_deck(atoms="atoms.csv", units=None, calls_per_hour=0.5))
    run = data("run", write(deck + 'units:\n\xa0\xa0- {id: U1, at: "Zone:\xa07"}\n'))
    assert column(run["districts"], "id") == ["Zone:\xa07"]


def zipped(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, ATOMS)
    return buffer.getvalue()


def database(application_id):
    with closing(sqlite3.connect("made.db")) as connection:
        connection.execute(f"pragma application_id = {application_id}")
    return Path("made.db").read_bytes()


UNREAD = {
    "a gzip file": lambda: gzip.compress(ATOMS.encode()),
    "a zip archive": lambda: zipped("atoms.csv"),
    "a Word document": lambda: zipped("word/document.xml"),
    "an SQLite database": lambda: database(1),
    "a PDF document": lambda: b"%PDF-1.7\n",
    "an OpenStreetMap PBF file": lambda: b"\0\0\0\x0d\x0a\x09OSMHeader\x18",
    "a KML file": lambda: b'<?xml version="1.0"?>\n<kml xmlns="">',
    "a web page": lambda: b"<!DOCTYPE html>\n<html><table>",
}


@pytest.mark.parametrize("name", UNREAD)
def test_a_format_that_is_not_read_is_named_wherever_it_is_given(name):
    file = write(UNREAD[name](), "input.csv")
    keys = ("matrix",) if "OpenStreetMap" in name else ("matrix", "network")
    uses = [{"atoms": str(file)}, *({"travel": {key: str(file)}} for key in keys)]
    messages = [refusal("run", file), refusal("calls", file)]
    messages += [refusal("run", write(line_deck(**use))) for use in uses]
    for message in messages:
        assert f"input.csv: error: this is {name}, which is not read" in message


def test_a_table_that_begins_like_a_signature_is_read():
    write("PAR1,id,x,y,calls\n,a,0,0,1\n,c,1,0,1\n", "atoms.csv")
    assert len(data("run", write(line_deck(atoms="atoms.csv")))["atoms"]) == 2


INLINE = {"destinations": list("abc"), "rows": {id: [1, 2, 3] for id in "abc"}}


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"atoms": {"file": "atoms.csv", "sheet": "One"}}, "the sheet 'One' has no effect"),
        ({"atoms": {"file": "atoms.csv", "columns": {"x": "X"}}}, "naming columns has no effect"),
        ({"travel": {"matrix": {"file": "m.csv", "sheet": "One"}}}, "sheet 'One' has no effect"),
        ({"travel": {"matrix": INLINE | {"decimal": "comma"}}}, "decimal has no effect"),
    ],
)
def test_a_file_option_without_effect_earns_a_warning(change, warning):
    write(ATOMS.format("b"), "atoms.csv")
    write(wide("abc"), "m.csv")
    result = hypercube("run", write(line_deck(**change)))
    assert result.exit_code == 0
    assert warning in result.stderr


def test_a_decimal_comma_leaves_the_numbers_of_geojson_alone():
    features = [
        {"properties": {"id": id, "calls": calls}, "geometry": {"type": "Point", "coordinates": xy}}
        for id, calls, xy in (("a", 1.125, [0, 0]), ("c", "3,375", [0.5, 0]))
    ]
    write(json.dumps({"features": features}), "atoms.json")
    run = data("run", write(line_deck(atoms={"file": "atoms.json", "decimal": "comma"})))
    assert column(run["atoms"], "calls_per_hour") == pytest.approx([0.25, 0.75])
