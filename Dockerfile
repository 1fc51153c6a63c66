# The full image has a C compiler.
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY pyproject.toml hatch_build.py README.md LICENSE ./
COPY broadcastd broadcastd
COPY voices voices
COPY systemd systemd
# The build has no git history, so it is told the version.
ARG SETUPTOOLS_SCM_PRETEND_VERSION=0.1.0+unknown
RUN python -m venv /opt/broadcastd \
    && /opt/broadcastd/bin/pip install --no-cache-dir '.[chart,standby,stream]'
# The default voice, so that the first slot need not wait for it. Its takes are not needed on air.
RUN CACHE_DIRECTORY=/var/cache/broadcastd /opt/broadcastd/bin/broadcastd say 晴れ -o /tmp/trial.wav \
    && rm -r /var/cache/broadcastd/takes

FROM python:3.11-slim-bookworm
# Debian keeps only the newest version of a package, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends libportaudio2 \
    && rm -r /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --groups audio --home-dir /var/cache/broadcastd broadcastd \
    && install -d -o broadcastd -g broadcastd /var/lib/broadcastd /run/broadcastd
COPY --from=build /opt/broadcastd /opt/broadcastd
COPY --from=build --chown=10001:10001 /var/cache/broadcastd /var/cache/broadcastd
COPY config/station.toml /etc/broadcastd/station.toml
ENV PATH=/opt/broadcastd/bin:$PATH \
    STATE_DIRECTORY=/var/lib/broadcastd \
    CACHE_DIRECTORY=/var/cache/broadcastd
USER 10001
VOLUME /var/lib/broadcastd
HEALTHCHECK --interval=15s --timeout=12s --start-period=30s \
    CMD ["broadcastd", "--config", "/etc/broadcastd/station.toml", "ctl", "health"]
ENTRYPOINT ["broadcastd", "--config", "/etc/broadcastd/station.toml"]
CMD ["run"]
