"""One site of three holes, under other headers and in other layouts than the cases in `imports` have."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm

COLLARS = {"BH1": (431000, 287000, 12.0), "BH2": (431080, 287030, 13.5), "BH3": (431030, 287090, 11.0)}
BASES = {"BH1": (1.5, 4, 6, 8), "BH2": (2, 5, 5.5, 9), "BH3": (1, 3.5, 6, 7)}
SOILS = ("clay", "sand", "clay", "gravel")
BEDS = [
    {"hole": hole, "x": x, "y": y, "g": g, "top": top, "base": base, "soil": soil, "td": BASES[hole][-1], "bed": i + 1}
    | {"n": 4 * number + i + 1, "number": number + 1, "thick": base - top, "ztop": g - top, "zbase": g - base}
    | {"foot": g - BASES[hole][-1], "water": 2.25 + number, "colour": ("grey", "brown", "red")[(i + number) % 3]}
    for number, (hole, (x, y, g)) in enumerate(COLLARS.items())
    for i, (top, base, soil) in enumerate(zip((0, *BASES[hole]), BASES[hole], SOILS, strict=False))
]
PLAIN = "{hole},{x},{y},{g},{top},{base},{soil}"


def table(header, row=PLAIN, rows=BEDS, times=1):
    """Return a table of the beds, with every vertical length so many `times` its value in metres."""
    lengths = ("g", "top", "base", "td", "thick")
    scaled = [bed | {key: round(bed[key] * times, 6) for key in lengths} for bed in rows]
    return gm.Pasted("\n".join([header, *(row.format(**bed) for bed in scaled)]))


def collars(header, row="{hole},{x},{y},{g}"):
    return table(header, row, BEDS[::4])


def assert_is_the_site(holes, names=tuple(COLLARS)):
    metres = {"m": 1, "ft": 0.3048}[holes.unit]
    assert holes.names == names
    assert (holes.x.tolist(), holes.y.tolist()) == tuple([collar[i] for collar in COLLARS.values()] for i in (0, 1))
    found = [bed for name in names for bed in holes.log(name)]
    assert [holes.grouping[label] for _, _, label in found] == [bed["soil"] for bed in BEDS]
    assert [top * metres for top, _, _ in found] == pytest.approx([bed["ztop"] for bed in BEDS], abs=1e-5)
    assert [base * metres for _, base, _ in found] == pytest.approx([bed["zbase"] for bed in BEDS], abs=1e-5)


@pytest.mark.parametrize(
    "header",
    [
        "Boornummer,X-coördinaat,Y-coördinaat,Maaiveldhoogte (m NAP),Bovenkant (m-mv),Onderkant (m-mv),Grondsoort",
        "NITG-nr,X-RD,Y-RD,MV_NAP,Diepte van,Diepte tot,Hoofdgrondsoort",
        "Bohrung,Rechtswert,Hochwert,Geländehöhe [m NHN],Teufe von,Teufe bis,Bodenart",
        "Bohrungsname,Ostwert,Nordwert,Ansatzhöhe,Schichtoberkante,Schichtunterkante,Petrographie",
        "Aufschluss,RW,HW,GOK,von (m u. GOK),bis (m u. GOK),Schichtbeschreibung",
        "N° sondage,X Lambert 93,Y Lambert 93,Cote TN (m NGF),Profondeur de,Profondeur à,Lithologie",
        "Forage,Est,Nord,Altitude,De,À,Nature du terrain",
        "Sondeo,Coordenada X,Coordenada Y,Cota,Desde,Hasta,Litología",
        "Pozo,Este,Norte,Cota terreno (msnm),Techo,Muro,Tipo de suelo",
        "PointID,East_MGA,North_MGA,CollarRL,mFrom,mTo,Lith1",
        "sys_loc_code,x_coord,y_coord,surf_elev,start_depth,end_depth,material_type",
        "Well No.,UTM E,UTM N,Land surface altitude,Depth to top,Depth to bottom,USCS",
        "Exploratory hole,Eastings,Northings,Level (mAOD),Top depth below ground level,Base depth below ground level,Stratum",
        "Location,POINT_X,POINT_Y,Top of hole elevation,Depth (from),Depth (to),Primary lithology",
        "Skvazhina,Vostok,Sever,Otmetka,Ot,Do,Poroda",
        "A,B,C,D,F,G,H",
    ],
)
def test_the_usual_headers_of_five_languages_and_unknown_ones_give_the_site(header):
    assert_is_the_site(gm.read_boreholes(table(header)))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("No,Site,Ref,x,y,gl,top,base,soil", "{n},Mill Lane,{hole},{x},{y},{g},{top},{base},{soil}"),
        ("id,Layer,Sondering,x,y,gl,top,base,soil", "{n},{bed},{hole},{x},{y},{g},{top},{base},{soil}"),
        ("Name,Code,x,y,gl,top,base,facies", "Mill Lane,{hole},{x},{y},{g},{top},{base},{soil}"),
        ("hole,x,y,Water level,Level,top,base,Soil colour,Soil", "{hole},{x},{y},{water},{g},{top},{base},{colour},{soil}"),
        ("hole,x,y,elevation,z,top,base,soil", "{hole},{x},{y},{foot},{g},{top},{base},{soil}"),
        ("hole,x,y,z,elevation,top,base,soil", "{hole},{x},{y},{ztop},{g},{top},{base},{soil}"),
        ("hole,x,y,level,top,base,soil", "{hole},{x},{y},{ztop},{top},{base},{soil}"),
        ("hole,x,y,top,base,Kota,soil", "{hole},{x},{y},{top},{base},{zbase},{soil}"),
        ("hole,x,y,Top elevation,from,to,soil", PLAIN),
        ("hole,x,y,Top level,Base level,soil", "{hole},{x},{y},{ztop},{zbase},{soil}"),
        ("hole,x,y,OK (m NHN),UK (m NHN),Bodenart", "{hole},{x},{y},{ztop},{zbase},{soil}"),
        ("hole,x,y,Top (m NAP),Base (m NAP),Top (m-mv),Base (m-mv),soil", "{hole},{x},{y},{ztop},{zbase},{top},{base},{soil}"),
        ("hole,x,y,Depth,Level,Thickness,soil", "{hole},{x},{y},{base},{zbase},{thick},{soil}"),
        ("hole,x,y,gl,Depth,Bottom,soil", PLAIN),
        ("hole,x,y,Elevation,Thickness,soil", "{hole},{x},{y},{ztop},{thick},{soil}"),
        ("hole,x,y,gl,Elevation,Thickness,soil", "{hole},{x},{y},{g},{zbase},{thick},{soil}"),
        ("Bohrung;Rechts;Hoch;Höhe;Endteufe;Tiefe;Bodenart", "{hole};{x};{y};{g};{td};{base};{soil}"),
        ("Well,X,Y,KB,Surface,MD,TD", "{hole},{x},{y},{g},{soil},{top},{td}"),
        ("Well,X,Y,Z,From,To,Lith_ID,Lith_Name", "{hole},{x},{y},{g},{top},{base},{bed},{soil}"),
        ("hole x y z top base soil", PLAIN.replace(",", "\t")),
        ("# hole x y z top base soil", PLAIN.replace(",", " ")),
        ("hole x (m) y (m) z (m AOD) top (m) base (m) soil", PLAIN.replace(",", " ")),
        ("Hole name\tx\ty\tGround level\ttop\tbase\tsoil", PLAIN.replace(",", "   ")),
        ("hole,x,y,gl,Total depth,Depth to top,Geology code", "{hole},{x},{y},{g},{td},{top},{soil}"),
        ("hole,x,y,gl,top,base,soil", "{hole},{x},{y},{g},-{top},-{base},{soil}"),
        ("hole,x,y,gl,Interval,soil", "{hole},{x},{y},{g},{top} – {base} m,{soil}"),
        ("hole,x,y,gl,from-to,soil", "{hole},{x},{y},{g},{top} to {base},{soil}"),
        ("hole,x,y,gl,top,base,soil", "{hole},{x} m,{y} m,{g} mAOD,{top}m,{base}m,{soil}"),
        ("Hole,Position,,Ground,Depth (m),,Soil\n,X,Y,level,from,to,", PLAIN),
        ("| hole | x | y | gl | top | base | soil |\n|:--|--:|--|--|--|--|--|", "| {hole} | {x} | {y} | {g} | {top} | {base} | {soil} |"),
        ("hole,x,y,gl,top,base,Class,Remarks,Description", "{hole},{x},{y},{g},{top},{base},A,{colour},{soil}"),
    ],
)  # fmt: skip
def test_what_a_column_holds_settles_its_role(header, row):
    assert_is_the_site(gm.read_boreholes(table(header, row)))


@given(st.permutations(range(7)))
def test_the_order_of_named_columns_does_not_matter(order):
    header = ["Bore ref", "Grid E coord", "Grid N coord", "Ref elevation", "Layer start", "Layer end", "Main soil"]
    cells = PLAIN.split(",")
    assert_is_the_site(gm.read_boreholes(table(*(",".join(each[i] for i in order) for each in (header, cells)))))


@pytest.mark.parametrize(
    ("header", "row", "times"),
    [
        ("hole,x,y,GL_FT_MSL,TOP_FT_BGS,BOT_FT_BGS,soil", PLAIN, 1 / 0.3048),
        ("hole,x,y,ElevFeet,TopFeet,BottomFeet,soil", PLAIN, 1 / 0.3048),
        ("hole,x,y,gl [ft],top [ft],base,soil", PLAIN, 1 / 0.3048),
        ("# Units: feet\nhole,x,y,gl,top,base,soil", PLAIN, 1 / 0.3048),
        ("hole,x,y,gl,top,base,soil\n,,,(feet),(feet),(feet),", PLAIN, 1 / 0.3048),
        ("hole,x,y,gl,top,base,soil,Units", PLAIN + ",ft", 1 / 0.3048),
        ("hole,x,y,gl,top,base,soil", "{hole},{x},{y},{g}',{top}',{base}',{soil}", 1 / 0.3048),
        ("Depths in cm; levels in cm\nhole,x,y,gl,top,base,soil", PLAIN, 100),
        ("hole,x,y,mv_cm,boven_cm,onder_cm,soil", PLAIN, 100),
        ("hole,x,y,gl in millimetres,top in millimetres,base in millimetres,soil", PLAIN, 1000),
        ("Hammer drop (inches): 30\nhole,x,y,gl (m; from ft),top,base,soil", PLAIN, 1),
        ("Drilled by M. Foot to 30 ft\nhole,x,y,gl,top,base,soil", PLAIN, 1),
    ],
)
def test_a_unit_counts_wherever_it_is_written(header, row, times):
    assert_is_the_site(gm.read_boreholes(table(header, row, times=times)))


def test_a_column_of_units_holds_for_each_row():
    text = "hole,x,y,gl (m),top,base,Depth unit,soil\nA,0,0,5,0,10,ft,sand\nB,9,9,5,0,10,m,clay"
    assert gm.read_boreholes(gm.Pasted(text)).thickness == pytest.approx([10, 3.048])


LOGS = "{hole},{top},{base},{soil}"


@pytest.mark.parametrize(
    "sources",
    [
        [collars("Punkt,x,y,z"), table("Verkning,top,base,soil", LOGS)],
        [collars("ID,Tag,x,y,z", "{n}00,{hole},{x},{y},{g}"), table("hole,top,base,soil", LOGS)],
        [collars("hole,x,y,Otm"), table("id,Objekt,top,base,soil", "{n}," + LOGS)],
        [collars("hole,x,y,z", "bh 00{number},{x},{y},{g}"), table("hole,top,base,soil", LOGS)],
        [collars("hole,x,y,top,bottom", "{hole},{x},{y},{g},{foot}"), table("hole,top,base,soil", LOGS)],
        [collars("hole,x,y,z"), table("hole,top,base,soil", LOGS), table("hole,from,to,N", "{hole},{top},{base},{n}")],
        [
            collars("hole,x,y,z"),
            table("hole,top,base,soil", LOGS),
            table("hole,depth,description", "{hole},{top},damp {n}"),
        ],
        [table("hole,x,y,z,top,base,soil", rows=BEDS[:6]), table("hole,x,y,z,top,base,soil", rows=BEDS[6:])],
    ],
)
def test_tables_are_joined_by_the_names_that_they_share(sources):
    assert_is_the_site(gm.read_boreholes(sources))


def test_a_file_for_each_hole_may_give_its_collar_above_the_header(tmp_path):
    for number, (hole, (x, y, ground)) in enumerate(COLLARS.items()):
        head = f"Borehole:,{hole}\nEasting:,{x},Northing:,{y}\nGround level: {ground} m\nfrom,to,soil"
        (tmp_path / f"{number}.csv").write_text(table(head, "{top},{base},{soil}", BEDS[4 * number :][:4]).text)
    assert_is_the_site(gm.read_boreholes(sorted(tmp_path.iterdir())))


def test_a_file_is_the_hole_whose_name_is_in_its_own(tmp_path):
    for number in range(3):
        text = table("from,to,soil", "{top},{base},{soil}", BEDS[4 * number :][:4]).text
        (tmp_path / f"log_BH-0{number + 1}_final.csv").write_text(text)
    assert_is_the_site(gm.read_boreholes([collars("hole,x,y,z"), *sorted(tmp_path.iterdir())]))


def test_two_logs_of_one_name_at_different_places_are_two_holes():
    text = table("hole,x,y,gl,top,base,soil").text.replace("BH3", "BH1")
    assert_is_the_site(gm.read_boreholes(gm.Pasted(text)), ("BH1", "BH2", "BH1 (2)"))


def test_names_whose_digits_are_grouped_differently_are_different_holes():
    text = "hole,top,base,soil\nB1-1,0,1,clay\nB11,1,2,sand"
    holes = gm.read_boreholes([gm.Pasted(text), gm.Pasted("hole,x,y\nB 1-1,0,0\nB 11,50,50")])
    assert dict(zip(holes.names, holes.x, strict=True)) == {"B1-1": 0, "B11": 50}


def test_tables_that_share_no_name_are_refused_with_a_name_from_each():
    with pytest.raises(gm.InputError, match=r'"BH1".*"P1"'):
        gm.read_boreholes([collars("hole,x,y,z", "P{number},{x},{y},{g}"), table("hole,top,base,soil", LOGS)])


def test_depths_that_start_again_with_no_hole_column_are_refused_and_not_merged():
    with pytest.raises(gm.InputError, match="seems to hold 3 holes"):
        gm.read_boreholes(table("top,base,soil", "{top},{base},{soil}"))


def test_dittos_in_several_columns_repeat_the_row_above_and_leave_quoted_cells_alone():
    text = table("hole,x,y,gl,top,base,soil,remark", PLAIN + ',"damp,"').text
    text = re.sub(r"BH\d,\d+,\d+,[\d.]+,(?!0,)", '",",",",', text)
    assert_is_the_site(gm.read_boreholes(gm.Pasted(text)))


def test_a_role_that_comes_from_contents_alone_is_put_to_the_user():
    (concern,) = gm.read_logs(table("hole,x,y,Otm,top,base,soil")).concerns
    assert concern.text.startswith('"Otm" is taken as the ground level')
    assert gm.read_boreholes(table("hole,x,y,Otm,top,base,soil"), columns={"surface": ""}).top.max() == 0
    assert not gm.read_logs(table("Bohrung,Rechtswert,Hochwert,GOK,von,bis,Bodenart")).concerns


def test_a_water_level_is_not_taken_for_the_ground():
    reading = gm.read_logs(table("hole,x,y,Water level,top,base,soil"))
    assert reading.boreholes.top.max() == 0
    assert "every hole starts at elevation 0" in reading.concerns[0].text
