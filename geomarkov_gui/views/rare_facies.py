"""The notice that some facies are too rare to model, with the offer to merge them."""

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner

_MOST_NAMED = 3


class RareFaciesNotice(Banner):
    def __init__(self, document: Document) -> None:
        super().__init__(stacked=True)
        self._document = document
        self._kept: set[str] = set()
        document.opened.connect(self._kept.clear)

    def refresh(self) -> None:
        rare = [each for each in gm.rare_facies(self._document.project) if each.name not in self._kept]
        if not rare or len(self._document.project.names) <= 2:
            self.say("")
            return
        if len(rare) == 1:
            words = f'{rare[0]} It could be merged into "{rare[0].into}".'
        else:
            merges = [f'"{each.name}" into "{each.into}"' for each in rare[:_MOST_NAMED]]
            more = ", and so on" if len(rare) > _MOST_NAMED else ""
            words = f"{len(rare)} facies are too rare to model well. You could merge {', '.join(merges)}{more}."
        self.say(words, False, ("Merge", self._merge), ("Keep", lambda: self._kept.update(each.name for each in rare)))
        self.setToolTip(parts.tip("\n".join([*map(str, rare), "To choose another facies, use Merge above."])))

    def _merge(self) -> None:
        def merged(project: gm.Project) -> gm.Project:
            for each in gm.rare_facies(project):
                if each.name not in self._kept and len(project.names) > 2:
                    project = gm.merge_facies(project, each.name, each.into)
            return project

        self._document.edit("merge rare facies", merged)
