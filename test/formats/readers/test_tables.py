import pytest

from test.formats.files import inspect, refusal, warned

# Each is the triangle (0.5, 0), (3.5, 0), (3.5, 4).
TRIANGLES = {
    "by name": "t,Y,speed,X\n0,0,1,0.5\n1,0,1,3.5\n2,4,1,3.5",
    "comment header": "# made by us\n# s_m; x_m; y_m\n0; 0.5; 0\n3; 3.5; 0\n7; 3.5; 4",
    "numpy header": "# x y\n0.5,0\n3.5,0\n3.5,4",
    "decimal commas": "x;y\n0,5;0\n3,5;0\n3,5;4,0",
    "tabs and commas": "x\ty\n0,5\t0\n3,5\t0\n3,5\t4",
    "spaces and commas": "x [m]  y [m]\n 0,5  0,0\n 3,5  0,0\n 3,5  4,0",
    "quoted commas": '"x","y"\n"0,5","0"\n"3,5","0"\n"3,5","4"',
    "bars": "x|y\n0.5|0\n3.5|0\n3.5|4",
    "title": "Route, spring 2024\nThe x, y of it\n\nx,y\n0.5,0\n3.5,0\n3.5,4",
    "excel": "sep=;\nx;y;;\n0,5;0;;\n;;;\n3,5;0;;\n3,5;4;;\n;;;",
    "units row": "x,y\nm,m\n0.5,0\n3.5,0\n3.5,4",
    "units in names": "X (mm),y_cm\n500,0\n3500,0\n3500,400",
    "rostopic": "%time,field.pose.position.x,field.pose.position.y,field.pose.orientation.x\n"
    "1,0.5,0,9\n2,3.5,0,9\n3,3.5,4,9",
    "easting": "Northing,Easting\n0,0.5\n0,3.5\n4,3.5",
    "repeats": "x,y\n0.5,0\n0.5,0\n3.5,0\n3.5,4\n0.5,0",
    "text": 'name,x,y\n"dock, north",0.5,0\n5" pipe,3.5,0\n,3.5,4',
}


@pytest.mark.parametrize("text", TRIANGLES.values(), ids=TRIANGLES)
def test_a_table_is_read_however_it_is_laid_out(write, text):
    facts = inspect(write("route.csv", text))
    assert (facts["length"], facts["vertices"]) == (pytest.approx(12), 3)
    assert facts["bounds"] == pytest.approx([0.5, 0, 3.5, 4])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.5,0\n3.5,0\n3.5,4", "has no header"),
        ("x,y\n0.5,0\n#9,9\n3.5,0\n3.5,4", "line 3"),
        ("n,x,y\na,0.5,0\nb,3.5,0\nc,3.5,4\nTotal,7.5,4", "left out line 5"),
        ('n,x,y\n"a\nb",0.5,0\nb,3.5,0\nc,3.5,4', "from line 2"),
    ],
)
def test_a_guess_or_a_row_left_out_is_reported(write, text, expected):
    facts = inspect(write("route.csv", text))
    assert facts["length"] == 12 and warned(facts, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,y\nabc,0\n1,1\n2,5", "line 2: has 'abc' in column 'x'"),
        ("x,y\n0,0\n#N/A,1\n2,5", "line 3: has '#N/A'"),
        ("x;y\n#DIV/0!;0\n1;1\n2;5", "line 2: has '#DIV/0!'"),
        ("x,y\n0,0\n1\n2,5", "line 3: has '' in column 'y'"),
        ("x,y\n0,0\n\n1,inf\n2,5", "line 4: has 'inf'"),
        ("x,y\n0,0\n1_0,1\n2,5", "line 3: has '1_0'"),
        ("x,y\n0,5,0,5\n1,5,2,5", "decimal commas"),
        ("x y z\n0 0 0\n1 1\n2 5 0", "line 3: has 2 cells"),
        ("x\ty\n1,234\t2,000\n3,456\t7,000", "ambiguous"),
        ("x;y\n1,5;2,5\n3.5;7,5", "line 3"),
        ('x,y,n\n0,0,"a\n1,1,b', "line 2: leaves a quote open"),
        ("a,b\n0,0\n1,1", "no coordinates among its columns 'a', 'b'"),
        ("x,y,pos_x\n0,0,1\n1,1,2", "several columns for x"),
        ("0,5,5\n1,9,5\n2,9,9", "3 columns and no header"),
        ("x,y\n7.1501,46.8001\n7.1523,46.8034", "look like degrees"),
        ("lat,lon\n146.8,7.1\n146.9,7.1", "no place on Earth"),
        ("x,y\n0,0\n1e300,1", "past the limit"),
        ("x,y\n", "no rows"),
        ("Dear reader", "no known format"),
        ("\n\n", "is empty"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(write, text, expected):
    assert expected in refusal(inspect, write("route.csv", text))


@pytest.mark.parametrize(
    ("text", "options", "length"),
    [
        ("x\ty\n1,000\t0\n3,000\t0", {"decimal": ","}, 4),
        ("x\ty\n1,000\t0\n3,000\t0", {"decimal": "."}, 4000),
        ("x;y\n1.000,5;0\n3.000,5;0", {}, 4000),
        ("A title\nu,v,w\n9,0,0\n9,3,4", {"columns": ["V", "w"]}, 10),
        ("0,0,0,9\n1,3,4,9", {"columns": [2, 3]}, 10),
        ("x,y\n0,0\n0.001,0", {"crs": "EPSG:4326"}, 222.639),
        ("lat,lon\n0,0\n0,0.001", {"columns": ["lat", "lon"]}, 222.639),
        ("Latitude (°N),LON [deg E]\n0,0\n0,0.001", {}, 222.639),
    ],
)
def test_options_settle_what_a_table_leaves_open(write, text, options, length):
    assert inspect(write("route.csv", text), **options)["length"] == pytest.approx(length)
