"""S(q), of pairs of species or of the whole mixture."""

from .along_q import CurveAlongQ


class StructureFactor(CurveAlongQ):
    name, title, symbol = "S", "measured structure factor", "$S(q)$"
    headings = r"s|sq|sk|structure factor"
