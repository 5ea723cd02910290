"""How this copy of vrpweb is called, for messages that tell the operator what to type."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
IS_CHECKOUT = (ROOT / "manage.py").exists()
COMMAND = "./manage.py" if IS_CHECKOUT else "vrpweb"
