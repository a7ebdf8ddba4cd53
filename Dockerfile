FROM python:3.12-slim

WORKDIR /src
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY fleetrel fleetrel
COPY workers workers
COPY migrations migrations
RUN pip install --no-cache-dir --constraint requirements.lock . && useradd --create-home fleetrel

USER fleetrel
WORKDIR /home/fleetrel
ENTRYPOINT ["fleetrel"]
