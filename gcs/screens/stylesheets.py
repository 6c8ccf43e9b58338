"""One parsed stylesheet per theme. Textual would parse all its CSS again at each switch, while keys wait."""

from textual.css.stylesheet import Stylesheet
from textual.theme import Theme


class Stylesheets:
    def __init__(self) -> None:
        self._variables: dict[str, dict[str, str]] = {}
        self._by_theme: dict[str, Stylesheet] = {}

    def variables(self, theme: Theme) -> dict[str, str]:
        if theme.name not in self._variables:
            self._variables[theme.name] = theme.to_color_system().generate() | theme.variables
        return self._variables[theme.name]

    def in_colours_of(self, theme: Theme, current: Stylesheet) -> Stylesheet:
        """Only the CSS that `current` has gained since the last call is parsed."""
        if theme.name not in self._by_theme:
            self._by_theme[theme.name] = Stylesheet(variables=self.variables(theme))
        sheet = self._by_theme[theme.name]
        if sheet.source != current.source:
            sheet.source = current.source.copy()
            sheet.parse()
        return sheet
