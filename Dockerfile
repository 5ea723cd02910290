FROM python:3.13-slim

ENV PYTHONUNBUFFERED=1 \
    PIP_NO_CACHE_DIR=1 \
    VRPWEB_HOME=/var/lib/vrpweb \
    VRPWEB_KERNEL_CACHE=/var/lib/vrpweb/kernels

# osmium, which reads maps, needs this, and the slim image may lack it. The font is for CJK names in PDF figures.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 fonts-droid-fallback \
    && rm -r /var/lib/apt/lists/*

COPY requirements.txt /src/
RUN pip install --requirement /src/requirements.txt

COPY . /src
RUN pip install --no-deps /src \
    && rm -r /src \
    && useradd --uid 10001 --create-home vrpweb \
    && install --directory --owner vrpweb --mode 700 /var/lib/vrpweb

USER vrpweb
WORKDIR /var/lib/vrpweb
# The database is in here, unless DATABASE_URL names another.
VOLUME /var/lib/vrpweb
EXPOSE 8000
CMD ["vrpweb", "up", "--host", "0.0.0.0"]
