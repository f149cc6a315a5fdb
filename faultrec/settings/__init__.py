"""Line data, zones and channel choices, from the command options, `faultrec.toml` and a record's side files."""

from faultrec.settings.file import check_settings_file, find_settings_file, settings_files
from faultrec.settings.model import Overrides, Settings

__all__ = ["Overrides", "Settings", "check_settings_file", "find_settings_file", "settings_files"]
