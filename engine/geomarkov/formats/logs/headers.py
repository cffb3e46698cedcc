"""What the name of a column says of its role, in English, Dutch, German, French and Spanish."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from geomarkov.formats.logs.units import UNIT_WORDS

# Whole names, compared without case, spaces, punctuation or a unit. Those before a "|" win over those after it.
_NAMES = {
    "hole": "hole holeid holename holeno borehole boreholeid boreholename boreholeno bh bhid well wellid wellname "
    "boring boringid locaid dhid drillhole | nr id name location site section",
    "x": "x easting east xcoord xcoordinate utmx utme xutm rdx xrd locanate holenate xcollar | e localocx holelocx "
    "| lon long lng longitude localon",
    "y": "y northing north nort ycoord ycoordinate utmy utmn yutm rdy yrd locanatn holenatn ycollar | n localocy "
    "holelocy | lat latitude localat",
    "z": "z zcoord zcoordinate | elevation elev level height",
    "surface": "surface ground groundlevel groundelevation groundsurface surfaceelevation surfacelevel collar "
    "collarelevation collarz zcollar gl maaiveld locagl holegl | rl localocz holelocz",
    "top": "top from depthfrom fromdepth topdepth depthtop defr geoltop",
    "base": "base bottom to depthto todepth basedepth bottomdepth depthbase depthbottom bot deto geolbase hornbase",
    "z_top": "topelevation elevationtop topelev ztop topz",
    "z_base": "baseelevation bottomelevation elevationbase elevationbottom baseelev bottomelev zbase zbottom basez "
    "bottomz",
    "depth": "depth sampledepth md measureddepth dept deat at horntop",
    "thickness": "thickness thick bedthickness | length",
    "end": "totaldepth finaldepth td eoh eodh maxdepth holedepth locafdep holefdep endteufe endtiefe einddiepte",
    "facies": "facies lithofacies hydrofacies lith litho lithology lithcode | soil soiltype material rock rocktype "
    "sediment geology geol class category unit code | | description desc geoldesc | geolgeo2 | geolgeol | geolleg",
    "confidence": "confidence certainty",
    "azimuth": "azimuth azim azi az bearing brg hornornt holeornt",
    "angle": "dip plunge inclination incl inc hornincl holeincl",
    "x_top": "xattop",
    "y_top": "yattop",
    "x_base": "xatbase",
    "y_base": "yatbase",
}
ROLES = tuple(_NAMES)
_WHOLE_NAMES = {
    name: (role, rank)
    for role, names in _NAMES.items()
    for rank, tier in enumerate(names.split("|"))
    for name in tier.split()
}

# Any other name is cut into words, without accents, and each word stands for one of these ideas.
_IDEAS = {
    "hole": "hole holes borehole bore bh dh well boring drillhole pit loc loca location station point uwi api "
    "boor put meetpunt locatie nitg bohrung bohr bohrloch aufschluss brunnen sondierung sondage forage puits ouvrage "
    "bss sondeo pozo perforacion barreno calicata",
    "label": "id name no nr num number ref reference code key identifier label naam nummer bezeichnung nom numero "
    "indice nombre codigo",
    "x": "x easting eastings east oost rechtswert rechts rw ostwert ost abscisse est este abscisa",
    "y": "y northing northings north noord hochwert hoch hw nordwert nord ordonnee norte ordenada",
    "longitude": "lon long lng longitude lengtegraad langengrad laengengrad",
    "latitude": "lat latitude latitud breedtegraad breitengrad",
    "grid": "coord coords coordinate coordinates coordinaat koordinate coordonnee coordenada utm grid rd gk lambert "
    "mga bng",
    "top": "top from start beg begin upper roof van boven bovenkant bovengrens von oben ober oberkante obergrenze ok "
    "debut deb toit sommet haut sup desde techo tope inicio inicial superior",
    "base": "base bottom bot bott btm to end lower stop tot onder onderkant ondergrens eind bis unten unter unterkante "
    "untergrenze uk basis fin mur bas inf hasta muro inferior fondo",
    "depth": "depth depths dep dept dpth md bgl bgs mbgl mbgs diepte tiefe teufe profondeur prof profundidad",
    "level": "elevation elev elv el level lvl z rl alt altitude height aod maod asl masl amsl msl ahd hoogte niveau "
    "peil nap taw hohe hoehe nn nhn cote ngf cota altitud elevacion altura msnm mamsl mahd mtaw mnap mngf mnn "
    "mnhn mpd mrl quota",
    "ground": "ground surface surf land collar gl gs gse lsd topo topography dem dtm kb datum natural maaiveld mv "
    "gelande gelaende gok ansatz ansatzpunkt terrain tn terreno superficie boca brocal",
    "total": "total final max maximum completed drilled td totale gesamt",
    "thickness": "thickness thick thk dikte machtigkeit maechtigkeit dicke epaisseur puissance espesor potencia",
    "lithology": "facies lithofacies hydrofacies lith litho lithology lithologic lithological lithologie litologia "
    "petrographie",
    "soil": "soil soils material rock sediment texture uscs grondsoort hoofdgrondsoort grond bodem bodenart boden "
    "hauptbodenart hauptgemengteil "
    "gestein gesteinsart sol nature roche materiau suelo roca textura",
    "class": "class classification category symbol legend klasse classe clase",
    "description": "description descriptions desc descr descrip log omschrijving beschrijving beschreibung ansprache "
    "descripcion",
    "formation": "formation fm geology geol geological stratum strata strat stratigraphy unit horizon marker member "
    "zone pick formatie geologie stratigrafie stratigraphie einheit unite formacion geologia unidad estrato",
    "azimuth": "azimuth azimut azim bearing acimut rumbo richtung",
    "dip": "dip plunge einfallen pendage plongement buzamiento",
    "inclination": "inclination incl helling neigung inclinaison inclinacion",
    # These add nothing to the rest of a name.
    "plain": "of the in at below above under layer bed interval int info type main primary prim major principal "
    "value angle deg degrees decimal dd wgs laag tov schicht art wert couche du la le del capa tipo",
    # These say that a column is about something else, as in "depth to water" and "soil colour".
    "other": "water wl swl gw gwl groundwater static piezometric screen screened casing perf perforation filter pump "
    "toc seal backfill sample samples spt blow blows test core recovery rqd date time year age diameter diam dia "
    "radius colour color moisture density strength consistency grain size percent pct error accuracy acc accrcy method "
    "source quality status remark remarks comment comments note notes secondary sec minor second modifier bedrock "
    "rockhead topsoil yield owner logger logged project client job count twt crs epsg grondwater kleur opmerking "
    "wasser grundwasser farbe probe bemerkung eau nappe couleur echantillon agua freatico fecha muestra",
}
_IDEA_OF = {word: idea for idea, words in _IDEAS.items() for word in words.split()}
# These have a meaning only in company, as in "E coord" and "profondeur de".
_WITH_GRID = {"e": "x", "n": "y"}
_FROM_AND_TO = {"de": "top", "a": "base"}
_BELOW = ("below", "under", "unter", "u", "onder", "beneden", "sous", "bajo")
_SHORTEST_GLUED = 2

BY_WORDS = 10
"""The rank of a role that only the words of a name suggest. Whole names rank lower, which is better."""
# A logger's class beats a description, whose whole names have rank 3; a formation is the last resort.
_FACIES_RANKS = {"description": 7.0, "lithology": 2.0, "soil": 2.3, "class": 2.6, "formation": 8.0}
_UNIT = re.compile(r"[\s_]*[(\[]([^)\]]*)[)\]]\s*$|[\s_](m|ft|feet|cm|metres|meters|masl|mbgl|bgl)$", re.IGNORECASE)


@lru_cache(4096)
def key(header: str) -> str:
    """Return a header without case, spaces, punctuation or its unit."""
    return re.sub(r"[\W_]+", "", _UNIT.sub("", header.strip()[:200]).casefold())


def is_whole_name(header: str) -> bool:
    return key(header) in _WHOLE_NAMES


def _words(header: str) -> list[str]:
    """Return the words of a name, whether spaces, capitals or nothing at all parts them."""
    plain = unicodedata.normalize("NFKD", header[:200].replace("ß", "ss")).encode("ascii", "ignore").decode()
    words: list[str] = []
    for run in re.findall(r"[A-Za-z]+", plain):
        pieces = [run] if run.lower() in _IDEA_OF else re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", run)
        for piece in map(str.lower, pieces):
            words += _unglued(piece) or [piece]
    return words


@lru_cache(4096)
def _unglued(text: str) -> tuple[str, ...]:
    """Return the known words that make up a text, as in "begdepth", or nothing if it has others."""
    if text in _IDEA_OF or text in UNIT_WORDS:
        return (text,)
    if text[0] in "xyzen" and _IDEA_OF.get(text[1:]) in ("grid", "ground", "top", "base"):
        return text[0], text[1:]
    for cut in range(len(text) - _SHORTEST_GLUED, _SHORTEST_GLUED - 1, -1):
        if text[:cut] not in _IDEA_OF:
            continue
        # German and Dutch join words with an s, as in "Bohrungsname".
        rest = _unglued(text[cut:]) or (_unglued(text[cut + 1 :]) if text[cut] == "s" else ())
        if rest and max(cut, *map(len, rest)) > _SHORTEST_GLUED:
            return text[:cut], *rest
    return ()


@lru_cache(4096)
def ideas(header: str) -> frozenset[str]:
    """Return the ideas in a name. "unknown" stands for any word that has none."""
    outside = re.sub(r"[(\[][^)\]]*[)\]]", " ", header)
    words = _words(outside)
    # Brackets may hold part of the name, as in "Depth (from)", or a datum: "Top (m AOD)", "Top (below ground level)".
    bracketed = [word for word in _words(" ".join(re.findall(r"[(\[]([^)\]]*)", header))) if word not in ("m", "ft")]
    inside = {_IDEA_OF.get(word) for word in bracketed}
    found = {idea for idea in ("top", "base") if inside == {idea}}
    is_downward = inside & {"depth", "ground"} or set(bracketed) & set(_BELOW)
    if "level" in inside and not is_downward and {_IDEA_OF.get(word) for word in words} <= {"top", "base", "plain"}:
        found.add("level")
    for below in _BELOW:
        if below in words[1:-1]:
            words = [*words[: words.index(below, 1)], "depth"]
    if len(words) > 2 and words[-2:] in (["ground", "level"], ["ground", "surface"]) and "depth" in words:
        words = words[: words.index("depth") + 1]  # "Depth from ground level" is no top
    known = {_IDEA_OF.get(word) for word in words}
    for word in words:
        if word in _WITH_GRID and "grid" in known:
            found.add(_WITH_GRID[word])
        elif word in _FROM_AND_TO and word == _last_word(words) and known - {None} in ({"depth"}, {"level"}):
            found.add(_FROM_AND_TO[word])
        elif word in _IDEA_OF:
            found.add(_IDEA_OF[word])
        elif word not in UNIT_WORDS and len(word) > 2:
            found.add("unknown")
    if "to" in words and {"top", "base"} <= found and "from" not in words:
        found.remove("base")  # "Depth to top"
    return frozenset(found - {"plain"})


def _last_word(words: Sequence[str]) -> str:
    return next((word for word in reversed(words) if word not in UNIT_WORDS), "")


def in_degrees(header: str) -> bool:
    """Whether a name is that of a longitude or a latitude."""
    return key(header) in ("localon", "localat") or bool(ideas(header) & {"longitude", "latitude"})


@lru_cache(4096)
def suggested_roles(header: str) -> Mapping[str, float]:
    """Return the roles that a name suggests, each with a rank. The lowest rank is the surest."""
    found = ideas(header)
    ranks: dict[str, float] = {}
    if "other" not in found:
        # A word that is not understood may change the meaning, so a name without one is surer.
        doubt = 0.1 * ("unknown" in found)
        if role := _role_of_numbers(found, _words(header)):
            ranks[role] = BY_WORDS + doubt + in_degrees(header)
        if not found & {"top", "base", "depth", "level", "x", "y", "thickness"}:
            ranks |= {role: rank + doubt for role, rank in _roles_of_text(found).items()}
    if key(header) in _WHOLE_NAMES:
        role, rank = _WHOLE_NAMES[key(header)]
        if role in ("top", "base") and "level" in found and "depth" not in found:
            role = f"z_{role}"
        ranks = {role: rank} | ({"facies": ranks["facies"]} if role == "surface" and "facies" in ranks else {})
    return ranks


def _role_of_numbers(found: frozenset[str], words: Sequence[str]) -> str | None:
    ends = found & {"top", "base"}
    for role, own in (("x", {"x", "longitude"}), ("y", {"y", "latitude"})):
        if found & own:
            return None if "base" in ends or found & {"depth", "level"} else role
    if found & {"dip", "inclination", "azimuth"}:
        if found - {"dip", "inclination", "azimuth", "hole", "ground"}:
            return None
        return "azimuth" if "azimuth" in found else "angle"
    if "thickness" in found:
        return None if "total" in found else "thickness"
    if len(ends) == 2:
        return None
    if "depth" in found and not ends:
        return "end" if found & {"total", "hole"} else "depth"
    if "level" in found and "depth" not in found:
        if "base" in ends:
            return "z_base"
        if "ground" in found or {"ref", "reference"} & {*words}:
            return "surface"
        return "z_top" if ends else "z"
    if "ground" in found and "depth" not in found and "base" not in ends:
        return "surface"
    if "hole" in found and "base" in ends:
        return "end"
    return next(iter(ends), None)


def _roles_of_text(found: frozenset[str]) -> dict[str, float]:
    for idea, rank in _FACIES_RANKS.items():
        if idea in found:
            return {} if "hole" in found and idea != "description" else {"facies": rank}
    if found == {"ground"}:  # "Surface" in a list of tops, and "Terrain" in French, if they hold words
        return {"facies": _FACIES_RANKS["formation"]}
    if "hole" in found:
        return {"hole": BY_WORDS + ("label" not in found)}
    return {"hole": BY_WORDS + 2} if found == {"label"} else {}


def header_score(row: Sequence[str], chosen: Sequence[str] = ()) -> int:
    """Return how many cells of a row look like the names of columns."""
    wanted = {key(name) for name in chosen if name}
    return len({key(cell) for cell in row[:2000] if key(cell) in wanted or _is_name(cell)})


def _is_name(cell: str) -> bool:
    longest = 60  # anything longer is a title or a description
    return len(cell) <= longest and bool(suggested_roles(cell))
