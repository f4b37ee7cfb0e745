"""Area files as people save them, and those that are refused."""

import contextlib
import json
import warnings

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from squitterbench.board.unit_settings import for_firmware
from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.model.area import read_area
from squitterbench.model.settings import Settings
from tests.firmware.area.ground import Site, star

RING = [[4.48, 50.9], [4.49, 50.9], [4.49, 50.91], [4.48, 50.91], [4.48, 50.9]]
POLYGON = {"type": "Polygon", "coordinates": [RING]}
LINE = {"type": "LineString", "coordinates": [[4.5, 50.9], [4.5, 50.92]]}

QGIS = """{
"type": "FeatureCollection",
"name": "Vorfeld Süd",
"crs": { "type": "name", "properties": { "name": "urn:ogc:def:crs:OGC:1.3:CRS84" } },
"features": [
{ "type": "Feature", "properties": { "fid": 1, "width": null }, "geometry": { \
"type": "MultiPolygon", "coordinates": [ [ [ [ 4.48, 50.9 ], [ 4.49, 50.9 ], [ 4.49, 50.91 ], \
[ 4.48, 50.91 ], [ 4.48, 50.9 ] ] ] ] } }
]
}
"""


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **more):
    return {"type": "FeatureCollection", "features": list(features), **more}


def polygon(*ring):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}


def crs(name):
    return {"type": "name", "properties": {"name": name}}


@pytest.fixture
def save(tmp_path):
    def save(content):
        content = json.dumps(content) if isinstance(content, dict) else content
        path = tmp_path / "area.geojson"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def fitted(path, buffer_ft=50):
    return for_firmware(Settings(device="vehicle", area=path, area_buffer_ft=buffer_ft))["area"]


def is_the_square(path):
    [(geometry, _)] = read_area(path).parts
    return geometry.normalize().equals_exact(shapely.Polygon(RING).normalize(), 1e-9)


SAVED_FORMS = {
    "bare": POLYGON,
    "a feature with null properties": feature(POLYGON) | {"properties": None},
    "QGIS": QGIS,
    "QGIS, one feature a line": f"\x1e{json.dumps(feature(POLYGON))}\n" * 2,
    "geojson.io": json.dumps(collection(feature(POLYGON, fill="#555") | {"id": 0}), indent=2),
    "geojson.io, panned round the world": polygon(*([x + 360, y] for x, y in RING[:-1])),
    "EPSG": collection(feature(POLYGON), crs=crs("urn:ogc:def:crs:EPSG::4326")),
    "a geometry collection": feature({"type": "GeometryCollection", "geometries": [POLYGON]}),
    "clockwise": polygon(*RING[:0:-1]),
    "with heights": polygon(*([x, y, 56] for x, y in RING[:-1])),
    "byte-order mark": QGIS.encode("utf-8-sig"),
    "UTF-16": QGIS.encode("utf-16"),
    "UTF-16 unmarked": QGIS.encode("utf-16-be"),
    "CRLF and empty rows": "\r\n" + QGIS.replace("\n", "\r\n\r\n"),
    "tabs": QGIS.replace(" ", "\t"),
    "no-break spaces": QGIS.replace(" ", "\xa0"),
    "capitals": json.dumps(collection(feature(POLYGON))).upper(),
    "curly quotes": json.dumps(POLYGON).replace('"Polygon"', "\u201cPolygon\u201d"),
    "a comma after the last": json.dumps(POLYGON).replace("]]]", "],],],"),
    "semicolons and decimal commas": QGIS.replace(", 50.", "; 50,").replace("[ 4.", "[ 4,"),
    "numbers in quotes": polygon(*([str(x).replace(".", ","), f" {y}"] for x, y in RING[:-1])),
}  # fmt: skip


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED_FORMS)
def test_saved_forms(save, form):
    assert is_the_square(save(SAVED_FORMS[form]))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (QGIS.encode("cp1252"), "not UTF-8"),
        ("Apron, as surveyed\n" + QGIS, "line 1: skipped the text before"),
        (
            collection(
                feature({"type": "Point", "coordinates": [0, 0]}), feature(None), feature(POLYGON)
            ),
            "skipped 2 of its features",
        ),
    ],
)
def test_what_is_assumed_or_skipped_is_said(save, content, said):
    with pytest.warns(InputNotice, match=said):
        assert is_the_square(save(content))


@pytest.mark.parametrize(
    ("properties", "width_m"),
    [
        ({"width_m": 45}, 45),
        ({"WIDTH_FT": 150, "width_m": None}, 45.72),
        ({"width_ft": 150, "width_m": 45}, 45.72),
        ({"width": "22,5"}, 22.5),
        ({"Width": "45 m"}, 45),
        ({"width": "150'"}, 45.72),
    ],
)
def test_a_centre_lines_width(save, properties, width_m):
    many = {"type": "MultiLineString", "coordinates": [LINE["coordinates"]]}
    area = read_area(save(feature(many, **properties)))
    beside = Site(50.91, 4.5).position(100, 0)
    assert area.distance_m(**beside) == pytest.approx(100 - width_m / 2, abs=0.01)


@pytest.mark.parametrize(
    "content",
    [
        polygon([179.99, -16], [-179.99, -16], [-179.99, -16.01], [179.99, -16.01]),
        polygon([-180.01, -16], [-179.99, -16], [-179.99, -16.01], [-180.01, -16.01]),
        collection(
            feature(polygon([179.99, -16], [180, -16], [180, -16.01], [179.99, -16.01])),
            feature(polygon([-180, -16], [-179.99, -16], [-179.99, -16.01], [-180, -16.01])),
        ),
    ],
    ids=["jumping", "running on", "cut in two"],
)
def test_three_ways_to_cross_180_degrees(save, content):
    distances_m = read_area(save(content)).distance_m(
        [-16.005] * 4, [179.995, 180, -179.995, 179.98]
    )
    assert distances_m == pytest.approx([0, 0, 0, 1070], abs=1)


BOW_TIE = polygon(*(RING[n] for n in (0, 1, 3, 2)))
REFUSALS = {
    "is empty": " \n",
    "is XML, such as KML": '<?xml version="1.0"?><kml/>',
    "is a bare list": json.dumps(RING),
    "is not GeoJSON; save": "longitude,latitude\n4.48,50.9\n",
    "zip archive": b"PK\x03\x04\x14\x00",
    "line 6: not valid JSON: expecting ',' delimiter": QGIS.replace("4.49, 50.91", "4.49 50.91"),
    "it ends early": QGIS[:-5],
    "nested too deeply": '{"a":' * 100_000,
    'an object with a "type"': {"coordinates": [RING]},
    "'Topology' is no GeoJSON type": {"type": "Topology"},
    '"features" must be a list': {"type": "FeatureCollection"},
    'has no "geometry"': {"type": "Feature"},
    "holds no polygon and no centre line": collection(),
    "'coordinates' is given twice": json.dumps(POLYGON)[:-1] + ', "coordinates": []}',
    "feature 2 ('Bow tie'): invalid polygon: self-intersection at longitude 4.485, latitude 50.905":
        collection(feature(POLYGON), feature(BOW_TIE, name="Bow tie")),
    "hole lies outside shell": POLYGON | {"coordinates": [RING, [[x + 0.1, y] for x, y in RING]]},
    "must end on its first": POLYGON | {"coordinates": [RING[:-1]]},
    "three corners or more": polygon(*RING[:2]),
    "check brackets": POLYGON | {"coordinates": RING},
    "and decimal points": json.dumps(POLYGON).replace(".", ","),
    "nan is not a number": polygon([float("nan"), 50.9], *RING[1:4]),
    "True is not a number": polygon([True, 50.9], *RING[1:4]),
    "[600000, 5600000] is not in degrees": polygon([6e5, 56e5], [7e5, 56e5], [7e5, 57e5]),
    "are its coordinates all degrees": polygon([0, 0], [80, 0], [80, 45], [0, 45]),
    "EPSG::3857', not in degrees": collection(feature(POLYGON), crs=crs("EPSG::3857")),
    "are the two swapped?": polygon([-33.9, 151.1], [-33.9, 151.2], [-34, 151.2]),
    "beyond 85 degrees": polygon([0, -89.9], [1, -89.9], [1, -89.8]),
    "needs a property width_m or width_ft": feature(LINE, **{"stroke-width": 2}),
    "two different positions": feature(LINE | {"coordinates": RING[:1] * 2}, width_m=45),
    "width_m must be above 0": feature(LINE, width_m=0),
    "width is 'wide'": feature(LINE, width="wide"),
    "width_ft is '1,000'": feature(LINE, width_ft="1,000"),
    "disagree": feature(LINE, width_m=45, width_ft=45),
}  # fmt: skip


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals_name_the_file_and_the_cause(squitter, save, cause):
    path = save(REFUSALS[cause])
    done = squitter("run", "airfield", "--area", path)
    assert done.exit_code == 2
    assert f"{path}: " in done.stderr
    assert cause in done.stderr


def test_an_area_that_cannot_be_fitted(tmp_path):
    path = Site(50, 4).save(tmp_path / "a.geojson", star([3000, 1000] * 257))
    with pytest.raises(InputError, match=r"needs 514 vertices .* a board holds 512"):
        fitted(path)
    path = Site(84, 4).save(tmp_path / "a.geojson", star([40_000] * 4))
    with pytest.raises(InputError, match="cannot be kept to 1 m"):
        fitted(path, buffer_ft=10_000)


def test_a_huge_file_is_refused_before_any_geometry(save):
    with pytest.raises(InputError, match="more than 200,000 vertices"):
        read_area(save({"type": "LineString", "coordinates": [[0, 0]] * 200_001}))


def test_the_board_gets_small_integers_only(save):
    area = fitted(save(collection(feature(POLYGON), feature(LINE, width_m=45))))
    chains = [
        area["origin"],
        area["scales"],
        [area["hysteresis_cm"]],
        *area["rings"],
        *area["lines"],
    ]
    assert all(type(cell) is int and abs(cell) < 2**30 for chain in chains for cell in chain)
    assert json.loads(json.dumps(area)) == area


JUNK = ["null", "[]", "{}", "[[]]", "1e999", '"x"', "-", ",", "]", "0", "true", '"Polygon"', ""]


@settings(max_examples=400)
@given(seed=st.integers(0, 2**32))
def test_damage_never_crashes(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    whole = collection(feature(POLYGON), feature(LINE, width=45), crs=crs("EPSG:4326"))
    tokens = (
        json.dumps(whole, separators=(" , ", " : ")).replace("[", "[ ").replace("]", " ]").split()
    )
    for _ in range(rng.integers(1, 3)):
        at = rng.integers(len(tokens))
        tokens[at : at + rng.choice([1, 1, 5])] = [rng.choice(JUNK)]
    path = tmp_path_factory.getbasetemp() / "damaged.geojson"
    path.write_text(" ".join(tokens))
    with warnings.catch_warnings(), contextlib.suppress(InputError):
        warnings.simplefilter("ignore", InputNotice)
        area = fitted(path)
        assert area["rings"] or area["lines"]
