"""A chart on a PDF page as vectors and real text, sharp at any zoom and open to a search."""

from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path as Outline
from reportlab.platypus import Flowable

from workbench.reports.content import Chart
from workbench.reports.formats.drawing import figure_of
from workbench.reports.formats.pdf_fonts import BOLD, REGULAR, runs

_CAPS = {"butt": 0, "round": 1, "projecting": 2}


class ChartFlowable(Flowable):
    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.chart = chart
        self.width, self.height = (inches * 72 for inches in chart.size_in)

    def draw(self) -> None:
        with figure_of(self.chart) as figure:
            figure.draw(_Renderer(self.canv, self.width, self.height))


class _Renderer(RendererBase):
    """Matplotlib reduces everything else to paths and text, so drawing those is enough."""

    def __init__(self, canvas: Any, width: float, height: float) -> None:
        super().__init__()
        self._canvas = canvas
        self._size = (width, height)

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        canvas, outline = self._canvas, self._outline(path, transform)
        if outline is None:
            return
        canvas.saveState()
        if (box := gc.get_clip_rectangle()) is not None:
            clip = canvas.beginPath()
            clip.rect(*box.bounds)
            canvas.clipPath(clip, stroke=0)
        stroked = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0
        if stroked:
            canvas.setStrokeColorRGB(*gc.get_rgb())
            canvas.setLineWidth(gc.get_linewidth())
            canvas.setLineCap(_CAPS[gc.get_capstyle()])
            canvas.setLineJoin(1)
            canvas.setDash(list(gc.get_dashes()[1] or ()))
        if rgbFace is not None:
            opaque = gc.get_forced_alpha() or len(rgbFace) == 3
            canvas.setFillColorRGB(*rgbFace[:3], gc.get_alpha() if opaque else rgbFace[3])
        canvas.drawPath(outline, stroke=int(stroked), fill=int(rgbFace is not None), fillMode=1)
        canvas.restoreState()

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        canvas = self._canvas
        canvas.saveState()
        canvas.translate(x, y)
        canvas.rotate(angle)
        canvas.setFillColorRGB(*gc.get_rgb())
        text = canvas.beginText()
        for font, run in runs(s, BOLD if prop.get_weight() == "bold" else REGULAR):
            text.setFont(font, prop.get_size_in_points())
            text.textOut(run)
        canvas.drawText(text)
        canvas.restoreState()

    def _outline(self, path: Any, transform: Any) -> Any:
        outline, at = None, None
        for points, code in path.iter_segments(transform, simplify=False):
            if code == Outline.MOVETO:
                outline = outline or self._canvas.beginPath()
                outline.moveTo(*points)
            elif outline is None:
                continue
            elif code == Outline.LINETO:
                outline.lineTo(*points)
            elif code == Outline.CURVE3:  # PDF knows cubic curves only
                control, end = points[:2], points[2:]
                outline.curveTo(*(at + 2 * control) / 3, *(end + 2 * control) / 3, *end)
            elif code == Outline.CURVE4:
                outline.curveTo(*points)
            else:
                outline.close()
            at = points[-2:]
        return outline
