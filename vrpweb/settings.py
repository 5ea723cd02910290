"""Settings come from the environment (see docs/operating.md). The defaults are for production."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from vrpweb.local.daemon import package_folder
from vrpweb.local.home import Home
from vrpweb.local.postgres import Postgres
from vrpweb.local.valkey import Valkey

HOME = Home.from_environment()
DEBUG = os.environ.get("VRPWEB_DEBUG") == "1"
SECRET_KEY = os.environ.get("VRPWEB_SECRET_KEY") or HOME.secret("secret-key")

# The address that people use, when it is not this machine's loopback.
PUBLIC_URL = os.environ.get("VRPWEB_URL", "").rstrip("/")
_public = urlsplit(PUBLIC_URL)
if PUBLIC_URL and (_public.scheme not in ("http", "https") or not _public.hostname or _public.path):
    raise ImproperlyConfigured(f"VRPWEB_URL must look like https://routes.example.com, not {PUBLIC_URL!r}.")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, [_public.hostname])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
BEHIND_PROXY = _public.scheme == "https"
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
SECURE_REFERRER_POLICY = "strict-origin-when-cross-origin"  # tile servers ask for the origin
SESSION_COOKIE_NAME = "vrpweb_session"  # cookies are shared by every port of a host
CSRF_FAILURE_VIEW = "vrpweb.errors.stale_form"

# Empty when maps are drawn without a background.
_tiles = os.environ.get("VRPWEB_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
TILE_URL = "" if _tiles.lower() == "off" else _tiles
TILE_ATTRIBUTION = os.environ.get("VRPWEB_TILE_ATTRIBUTION", "© OpenStreetMap contributors")

# Measures roads for every team, where none of its maps does.
OSRM_URL = os.environ.get("VRPWEB_OSRM_URL", "")

# Benchmark files come from MIRROR/set/file, in place of their public addresses.
LIBRARY_MIRROR = os.environ.get("VRPWEB_LIBRARY_MIRROR", "")

EMBEDDED_DATABASE = not os.environ.get("DATABASE_URL")
if EMBEDDED_DATABASE:  # PGPASSWORD and its like are meant for some other server, and libpq would obey them
    for _name in [name for name in os.environ if name.startswith("PG")]:
        del os.environ[_name]
_database: dict[str, Any]
try:
    _database = Postgres(HOME).django_settings if EMBEDDED_DATABASE else dict(dj_database_url.config())
except ValueError:
    _database = {}
if _database.get("ENGINE") != "django.db.backends.postgresql":
    raise ImproperlyConfigured("DATABASE_URL must look like postgresql://user:password@host:5432/name.")
_database["OPTIONS"] = {"connect_timeout": 5} | _database.get("OPTIONS", {})
DATABASES = {"default": _database | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

EMBEDDED_BROKER = not os.environ.get("BROKER_URL")
CELERY_BROKER_URL = os.environ.get("BROKER_URL") or Valkey(HOME).url
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 2}
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_DISABLE_PREFETCH = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False  # jobs are stopped through their rows
CELERY_WORKER_LOST_WAIT = 1
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

# A free slot takes a job of the first kind that has one ready.
JOB_KINDS = [
    "vrpweb.days.planning.PlanningLease",
    "vrpweb.maps.preparation.Preparation",
    "vrpweb.maps.preparation.GraphBuilding",
    "vrpweb.instances.library.jobs.Installing",
    "vrpweb.runs.execution.solving.Solving",
    "vrpweb.runs.bounds.proving.Proving",
]
# The time that each upload's lower bound gets. With 0, a bound is proven only when someone asks.
BOUND_SECONDS = max(0.0, float(os.environ.get("VRPWEB_BOUND_SECONDS") or 30))

INSTALLED_APPS = [
    "vrpweb.accounts",
    "vrpweb.jobs",
    "vrpweb.workers",
    "vrpweb.ui",
    "vrpweb.maps",
    "vrpweb.orders",
    "vrpweb.imports",
    "vrpweb.instances",
    "vrpweb.instances.library",
    "vrpweb.routesheets",
    "vrpweb.runs",
    "vrpweb.plans",
    "vrpweb.reports",
    "vrpweb.tuning",
    "vrpweb.days",
    "vrpweb.api",
    "vrpweb.local",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "ninja",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "vrpweb.policy.content_security_policy",
    "vrpweb.api.slashes.ignore_last_slash",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "vrpweb.accounts.access.AccessMiddleware",
    "vrpweb.maps.waiting.WaitForRoads",
]
ROOT_URLCONF = "vrpweb.urls"
WSGI_APPLICATION = "vrpweb.wsgi.application"
DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 2**20  # pasted rows; files have limits of their own
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # an experiment's runs can all be ticked

# templates/ and static/ are beside the package in a checkout, and inside it once installed.
_package = Path(__file__).resolve().parent
_assets = _package if (_package / "static").is_dir() else _package.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "vrpweb.accounts.context.team",
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static", ("plotly", package_folder("plotly") / "package_data")]
WHITENOISE_USE_FINDERS = True  # so there is nothing to collect

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "accounts:login"
LOGIN_REDIRECT_URL = "/"
PASSWORD_RESET_TIMEOUT = 24 * 3600

# Only drivers' and customers' pages are translated, so they choose the language, and no middleware does.
LANGUAGES = [("en", "English"), ("de", "Deutsch"), ("es", "Español"), ("fr", "Français")]
LOCALE_PATHS = [_package / "locale"]
TIME_ZONE = os.environ.get("VRPWEB_TIME_ZONE", "UTC")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"vrpweb": {"level": "INFO"}, "django": {"handlers": [], "level": "ERROR"}},
}
