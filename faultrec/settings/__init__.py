"""Line data, zones and channel choices, from the command options, `faultrec.toml` and a record's side files."""

from faultrec.settings.catalogue import Catalogue, load_settings
from faultrec.settings.file import check_settings_file, find_settings_file
from faultrec.settings.model import Overrides, Settings
from faultrec.settings.starter import starter_text

__all__ = [
    "Catalogue",
    "Overrides",
    "Settings",
    "check_settings_file",
    "find_settings_file",
    "load_settings",
    "starter_text",
]
