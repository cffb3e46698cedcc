"""The settings of Markov mesh."""

from dataclasses import dataclass

from geomarkov.methods.settings import choice, setting, several

PATHS = ("one-way", "back-and-forth", "random", "varying")
"""In the order of their numbers in the paper's model file."""
OF_THE_FIT = ("form", "two_point", "strips", "ridge", "kept", "levels")
_XYZ = ("x", "y", "z")


@dataclass(frozen=True)
class MeshSettings:
    form: str = choice(
        ("extended", "paper"),
        "Form",
        "Paper has exactly its features and path. Extended adds joint patterns, more strips and a coarser level of "
        "cells, advances along the bodies, and removes specks.",
    )
    proportions: str = choice(
        ("image", "model", "free"),
        "Proportions",
        "Hold the proportions to the training image's, or to the model's, or let them drift as the paper does.",
    )
    path: str = choice(
        PATHS,
        "Path",
        "The order of the cells. Back-and-forth and varying assume a symmetric image; varying turns the blocks of a "
        "local update; a random path uses kriging alone.",
    )
    padding: int = setting(40, "Padding", "How many cells are simulated around the grid, and thrown away.", 0, 1000)
    two_point: str = several(
        "6 6 3 2 3 2",
        "Two-point reach",
        "How many cells the two-point features reach in each plane.",
        ("x in xy", "y in xy", "x in xz", "z in xz", "y in yz", "z in yz"),
        30,
    )
    strips: str = several(
        "8 8 4 8 3 3 3",
        "Strip lengths",
        "The most cells in a higher-point feature, counting the one that is drawn.",
        (*_XYZ, "xy", "xz", "yz", "xyz"),
        60,
    )
    ridge: float = setting(0.3, "Ridge", "Keeps coefficients finite where patterns never fail.", 1e-6, 1e6)
    kept: float = setting(
        1.0, "Dimensions kept", "The share of the features' singular vectors that the fit keeps.", 0.01, 1
    )
    levels: str = choice(
        ("automatic", "kept", "ignored"),
        "Image's levels",
        "Whether each layer follows the same level of the image. Automatic keeps them where a 3-D image's layers "
        "differ strongly, and never in the paper's form.",
    )
    kriging_only: bool = setting(False, "Kriging alone", "Use indicator kriging without the mesh.")
    variogram: str = choice(
        ("empirical", "spherical"), "Variogram", "For kriging: measured on the image, or a spherical one."
    )
    ranges: str = several(
        "0 0 0",
        "Ranges",
        "How many cells kriging reaches; 0 suits the bodies. The angle turns a spherical one.",
        _XYZ,
        500,
    )
    angle: float = setting(0.0, "Angle", "Degrees from +x toward +y of a spherical variogram's x range.", -360, 360)
    neighbours: int = setting(12, "Kriging neighbours", "The most cells that kriging uses.", 1, 48)
    well_power: float = setting(
        1.6, "Well power", "In the extended form, the power of the kriging ratio that steers bodies to wells.", 0, 10
    )
    forward: int = setting(12, "Update: ahead", "The most fixed cells ahead that steer a proposal.", 0, 48)
    backward: int = setting(1, "Update: behind", "The most cells behind that a proposal's kriging uses.", 0, 48)
    iterations: int = setting(2000, "Update: iterations", "How many blocks a local update proposes.", 1, 10**8)
    block_least: str = several("0 0 0", "Update: least block", "The least half-width of a block, in cells.", _XYZ, 500)
    block_most: str = several(
        "0 0 0", "Update: largest block", "The largest half-width of a block; all 0 suits the bodies.", _XYZ, 500
    )
