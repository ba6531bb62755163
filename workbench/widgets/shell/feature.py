"""How a feature plugs into the window; `declarations.py` describes each field.

A package in `workbench.widgets` is a feature when its `feature` module has a `FEATURE`. Those modules
are imported before the window shows, so they import anything heavy inside their functions.
"""

import importlib
import importlib.util
import pkgutil

from workbench import widgets
from workbench.widgets.shell.declarations import ActionOf, FeatureOf, PanelOf, ViewOf
from workbench.widgets.shell.window import MainWindow

Action = ActionOf[MainWindow]
Panel = PanelOf[MainWindow]
View = ViewOf[MainWindow]
Feature = FeatureOf[MainWindow]


def find_features() -> list[Feature]:
    packages = [module.name for module in pkgutil.iter_modules(widgets.__path__) if module.ispkg]
    names = [f"{widgets.__name__}.{package}.feature" for package in packages]
    modules = [importlib.import_module(name) for name in names if importlib.util.find_spec(name)]
    return [module.FEATURE for module in modules if hasattr(module, "FEATURE")]
