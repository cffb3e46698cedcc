"""The list of methods. The first is the default."""

from geomarkov.errors import InputError
from geomarkov.methods.annealing.method import ANNEALING
from geomarkov.methods.coupled.method import COUPLED
from geomarkov.methods.indicator.method import INDICATOR
from geomarkov.methods.mesh.method import MESH
from geomarkov.methods.method import Method

METHODS = {method.name: method for method in (INDICATOR, ANNEALING, COUPLED, MESH)}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f'there is no method "{name}". Choose from: {", ".join(METHODS)}.')
    return METHODS[name]
