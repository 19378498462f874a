"""Turn a plain drawing function into a figure with controls, and a still picture of it."""

import base64
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from evtlearn._core.spelling import printable
from evtlearn.errors import DataError
from evtlearn.widgets.controls import Options, Slider


@dataclass(frozen=True)
class Widget:
    """A drawing ``draw(fig, **values)`` and the controls of its values. Call it to show it."""

    draw: Callable[..., None]
    controls: Mapping[str, Slider | Options]
    size: tuple[float, float]

    def __call__(self, **values: Any) -> "Explorer":
        """Show the widget, starting from `values` where they are given."""
        return Explorer(self, self._settings(values))

    def figure(self, **values: Any) -> Any:
        """Draw one state on a new figure, which pyplot does not track."""
        from matplotlib.figure import Figure

        fig = Figure(figsize=self.size, dpi=90, layout="constrained")
        self.draw(fig, **self._settings(values))
        return fig

    def png(self, **values: Any) -> bytes:
        """Render one state."""
        picture = io.BytesIO()
        self.figure(**values).savefig(picture, format="png", pil_kwargs={"compress_level": 3})
        return picture.getvalue()

    def _settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        if unknown := set(values) - set(self.controls):
            raise DataError(f"No control {unknown.pop()!r}: there are {', '.join(self.controls)}.")
        return {name: control.start for name, control in self.controls.items()} | dict(values)


@dataclass(frozen=True, repr=False)
class Explorer:
    """A widget on show. Viewers with no kernel pick the still picture from its output."""

    widget: Widget
    start: dict[str, Any]

    def live(self, still: bytes) -> Any:
        """Build the controls, wired to an image that begins as `still`."""
        import ipywidgets

        controls = {k: c.build(self.start[k]) for k, c in self.widget.controls.items()}
        layout = {"width": f"{90 * self.widget.size[0]:.0f}px", "max_width": "100%"}
        image = ipywidgets.Image(value=still, format="png", layout=layout)

        def redraw(_change: Any) -> None:
            image.value = self.widget.png(**{k: c.value for k, c in controls.items()})

        for control in controls.values():
            control.observe(redraw, names="value")
        return ipywidgets.VBox([*controls.values(), image])

    def __repr__(self) -> str:
        summary = (self.widget.draw.__doc__ or "").partition("\n")[0]
        return printable(f"<Interactive figure: {summary}>")

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        still = self.widget.png(**self.start)
        bundle = self.live(still)._repr_mimebundle_() if find_spec("ipywidgets") else {}
        return bundle | {"image/png": base64.b64encode(still).decode(), "text/plain": repr(self)}


def widget(
    size: tuple[float, float] = (7.0, 3.4), **controls: Slider | Options
) -> Callable[[Callable[..., None]], Widget]:
    """Declare the controls of a drawing function, one for each of its keyword arguments."""
    return lambda draw: Widget(draw, controls, size)
