"""Saving a view as an animation. Frames are taken one at a time, so that the window stays alive."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QProgressDialog, QWidget

from geomarkov.formats.files import replacing
from geomarkov_gui.workers import Worker

FORMATS = {".gif": "GIF animation", ".webp": "WebP animation"}
_WIDEST = 1200


class Film(QProgressDialog):
    """Records `frames`, which yields None while the view is not yet ready for the next."""

    def __init__(
        self,
        parent: QWidget,
        path: Path,
        frames: Iterator[QImage | None],
        count: int,
        seconds: float,
        worker: Worker,
        ended: Callable[[], object],
    ) -> None:
        super().__init__("Recording the animation…", "Cancel", 0, count + 1, parent)
        self.setWindowTitle("Save animation")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self._path, self._frames, self._seconds, self._worker, self._ended = path, frames, seconds, worker, ended
        self._document = parent.window().property("document")
        self._taken, self._timer = list[QImage](), QTimer(self, singleShot=True, interval=5)
        self._timer.timeout.connect(self._take)
        self.show()
        self._timer.start()

    def _take(self) -> None:
        try:
            frame = None if self.wasCanceled() else next(self._frames)
        except StopIteration:
            self._end()
            self._write()
        except Exception:
            self._end()
            raise
        else:
            if frame is not None:
                smooth = Qt.TransformationMode.SmoothTransformation
                self._taken.append(frame.scaledToWidth(min(frame.width(), _WIDEST), smooth))
                self.setValue(len(self._taken))
            self._end() if self.wasCanceled() else self._timer.start()

    def _end(self) -> None:
        self.hide()
        self.deleteLater()
        self._ended()

    def _write(self) -> None:
        document, path, frames, seconds = self._document, self._path, self._taken, self._seconds
        if frames:
            self._worker.submit(
                lambda _: _encode(path, frames, seconds), lambda _: document.tell(f"Saved {path}."), document.report
            )


def _encode(path: Path, frames: list[QImage], seconds: float) -> None:
    from PIL import Image

    def converted(frame: QImage) -> Image.Image:
        frame = frame.convertToFormat(QImage.Format.Format_RGB888)
        made = Image.frombytes(
            "RGB", (frame.width(), frame.height()), bytes(frame.constBits()), "raw", "RGB", frame.bytesPerLine()
        )
        return made.resize((frames[0].width(), frames[0].height()))

    with replacing(path) as draft:
        converted(frames[0]).save(
            draft, path.suffix[1:], save_all=True, append_images=map(converted, frames[1:]), loop=0,
            duration=round(1000 * seconds), lossless=True, method=0,
        )  # fmt: skip
