"""What `--live` adds to an export: Python for the browser, and in each page the notebook that it is to run."""

from dfoedu.cli._live.runtime import UnusableRuntime
from dfoedu.cli._live.site import LiveSite
