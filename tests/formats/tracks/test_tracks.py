"""Tracks as tables, and GPX."""

import csv

import pytest
from pytest import approx  # noqa: PT013

from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.formats import ReadOptions, identify, read_track
from squitterbench.model.trackpoint import TrackPoint
from tests.formats import samples

pytestmark = pytest.mark.filterwarnings("ignore:.*no pressure altitude")

FLIGHTRADAR24 = [
    "Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction",
    '1717665811,2024-06-06T09:23:31Z,BAW3AK,"43.631,-1.369",0,14,104',
    '1717665821,2024-06-06T09:23:41Z,BAW3AK,"43.641,-1.379",1250,160,323',
]
OPENSKY = (
    "time,icao24,lat,lon,velocity,heading,vertrate,callsign,onground,alert,spi,squawk,"
    "baroaltitude,geoaltitude,lastposupdate,lastcontact\n"
    "1717665811,400f99,43.5,1.25,185.2,90,-5.08,BAW3AK,False,False,False,1000,"
    "3048,3352.8,1717665810.5,1717665810.9\n"
    "1717665831,{},43.5,1.25,185.2,90,-5.08,BAW3AK,False,False,False,1000,"
    "3048,3352.8,1717665810.5,1717665830.9\n"
)
LOGGERS = {
    "GPSLogger": "time,lat,lon,elevation,accuracy,bearing,speed\n"
    "2024-06-06T09:23:31.000Z,-33.86,151.21,304.8,4,84.4,5.144444\n",
    "GPSBabel": "No,Latitude,Longitude,Altitude,Speed,Course,Date,Time\n"
    "1,-33.86,151.21,304.8,5.144444,84.4,2024/06/06,09:23:31\n",
    "Columbus": "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,HEIGHT,SPEED,HEADING\n"
    "1\0\0\0,T,240606,092331,33.860000S,151.210000E,304.8,18.52\0,84.4\n",
    "units in the header": "Time,Latitude,Longitude,Altitude (ft),Speed (km/h),Course\n"
    "09:23:31,-33.86,151.21,1000,18.52,84.4\n",
}


def test_the_real_track_reads_as_the_csv_module_reads_it(shared_data):
    path = shared_data / "tracks/baw3ak_track.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    points = list(read_track(path))
    assert len(points) == 13_080
    assert sum(point.on_ground for point in points) == 1_598
    for row, point in zip(rows, points, strict=True):
        assert point.time_us == round((float(row.pop("timestamp")) - 1717665811.783) * 1e3) * 1000
        assert {name: getattr(point, name) for name in row} == {
            name: float(cell) if cell else None for name, cell in row.items()
        }


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1)])
def test_flightradar24_in_either_order(saved, order):
    assert list(read_track(saved("\n".join(FLIGHTRADAR24[n] for n in order)))) == [
        TrackPoint(0, 43.631, -1.369, None, None, None, 14, 104, None, True),
        TrackPoint(10_000_000, 43.641, -1.379, 1250, None, None, 160, 323, None, False),
    ]


def test_opensky_is_metric_and_repeats_a_lost_position(saved):
    fresh, repeated = read_track(saved(OPENSKY.format("400f99")))
    assert fresh == approx(TrackPoint(0, 43.5, 1.25, 10_000, 11_000, None, 360, 90, -1000, False))
    assert repeated.latitude is None


def test_two_aircraft_are_not_flown_as_one(saved):
    with pytest.raises(InputError, match="line 3: a track is one aircraft"):
        list(read_track(saved(OPENSKY.format("4840d6"))))


@pytest.mark.parametrize("logger", LOGGERS)
def test_a_loggers_altitude_is_gps_altitude_unless_the_user_asks(saved, logger):
    path = saved(LOGGERS[logger])
    expected = TrackPoint(0, -33.86, 151.21, None, None, 1000, 10, 84.4)
    with pytest.warns(InputNotice, match="--gps-as-pressure-altitude"):
        assert list(read_track(path)) == [approx(expected)]
    (asked,) = read_track(path, ReadOptions(gps_as_pressure_altitude=True))
    assert asked.altitude_ft == approx(1000)


def test_altitude_in_feet_is_pressure_altitude_only_beside_our_own_columns(saved):
    (foreign,) = read_track(saved("time,lat,lon,Altitude (ft)\n0,1,2,1000\n"))
    (own,) = read_track(saved("time,lat,lon,altitude_ft,track_deg,satellites\n0,1,2,1000,5,9\n"))
    assert (foreign.altitude_ft, foreign.gnss_altitude_ft) == (None, 1000)
    assert (own.altitude_ft, own.gnss_altitude_ft) == (1000, None)


def test_a_column_without_a_unit_is_not_guessed_at(saved):
    with pytest.warns(InputNotice, match="column altitude does not say its unit"):
        assert list(read_track(saved("time,lat,lon,altitude\n0,1,2,1000\n"))) == [
            TrackPoint(0, 1, 2)
        ]


def test_a_loggers_void_fix_has_no_position(saved):
    points = read_track(saved("time,lat,lon,valid\n23:59:59,1,2,SPS\n00:00:01,1,2,No fix\n"))
    assert list(points) == [TrackPoint(0, 1, 2), TrackPoint(2_000_000)]


def test_a_value_that_the_bus_cannot_carry_is_refused(saved):
    with pytest.raises(InputError, match="line 2: latitude 91 is outside -90 to 90"):
        list(read_track(saved("timestamp,latitude,longitude\n0,91,0\n")))


def test_gaps_are_bridged_on_request_and_the_short_way_round(saved):
    path = saved("timestamp,latitude,longitude\n0,10,179\n20,12,-178\n")
    assert len(list(read_track(path))) == 2
    _, middle, _ = read_track(path, ReadOptions(bridge_gaps_s=20))
    assert middle == TrackPoint(10_000_000, 11, -179.5)


def test_gpx_gets_its_velocity_from_its_legs(saved):
    path = saved(samples.GPX)
    assert identify(path) == "track"
    knots = 111.3195 / 2 * 3600 / 1852  # a thousandth of a degree of the equator, in 2 s
    assert list(read_track(path)) == [
        approx(TrackPoint(0, 0, 8.5, gnss_altitude_ft=1000)),
        approx(TrackPoint(2_000_000, 0, 8.501, None, 1100, 1000, knots, 90)),
        TrackPoint(3_000_000),
    ]


def test_gpx_speed_is_read_from_an_extension(saved):
    extension = "<extensions><x:speed>18.52</x:speed><x:course>12</x:course></extensions><ele>"
    first, *_ = read_track(saved(samples.GPX.replace("<ele>", extension)))
    assert (first.groundspeed_kt, first.track_deg) == approx((36, 12))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("time>", "name>", "line 3: the track point has no <time>"),
        ('lon="8.5"', 'lon="east"', "line 3: bad track point"),
        ("09:00:03Z", "08:00:03Z", "line 6: time runs backwards"),
        ("</gpx>", "", "not valid XML"),
        ("trkpt", "rtept", "has no track points"),
        ("<gpx ", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx ', "line 2: declares XML entities"),
    ],
)
def test_damaged_gpx_is_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        list(read_track(saved(samples.GPX.replace(old, new))))


@pytest.mark.parametrize(
    ("mode", "times", "note"),
    [("clampToGround", 2, "no altitude is used"), ("absolute", 3, "3 times and 2 places")],
)
def test_what_is_left_out_of_a_kml_track_is_named(saved, mode, times, note):
    whens = "".join(f"<when>2025-03-14T10:20:0{second}Z</when>" for second in range(times))
    places = "<coord>4.48 50.9 100</coord>" * 2
    path = saved(f"<kml><Track><altitudeMode>{mode}</altitudeMode>{whens}{places}</Track></kml>")
    with pytest.warns(InputNotice, match=note):
        assert len(list(read_track(path))) == 2
