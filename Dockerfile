# docker build -t pathkeeper .
#
# The server listens on every address, so it refuses to start until it is told who may call:
#
#   docker run -p 50051:50051 -v pathkeeper:/data -v "$PWD/tokens:/run/secrets/tokens:ro" \
#     pathkeeper --tokens /run/secrets/tokens
#   docker run -p 127.0.0.1:50051:50051 pathkeeper --allow-anonymous
#
# docs/operations.md has the rest.

ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY dev .
RUN ./dev prepare
COPY . .
# How many compilers run at once; by default, one for each core.
ARG JOBS
RUN --mount=type=cache,id=pathkeeper-ccache,target=/root/.cache/ccache \
    ./dev build && cd build && cpack -D CPACK_COMPONENTS_ALL=programs

FROM ${BASE}
LABEL org.opencontainers.image.title="Pathkeeper" \
      org.opencontainers.image.description="Shortest paths on networks that keep changing"
# The package names the libraries that the programs link, so no list of them can go stale here.
RUN --mount=type=bind,from=build,source=/src/build/packages,target=/packages \
    apt-get update -qq \
    && apt-get install -y -qq --no-install-recommends /packages/pathkeeper_*.deb \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/* \
    && groupadd --gid 10001 pathkeeper \
    && useradd --uid 10001 --gid 10001 --no-log-init --home-dir /data pathkeeper \
    && install -d -o 10001 -g 10001 -m 700 /data

# Numeric, so that Kubernetes can tell that it is not root.
USER 10001:10001
ENV PATHKEEPER_LISTEN=0.0.0.0:50051 \
    PATHKEEPER_METRICS_LISTEN=0.0.0.0:9464 \
    PATHKEEPER_DATA_DIR=/data
VOLUME /data
EXPOSE 50051 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=5m \
    CMD ["pathkeeper", "health", "--timeout", "4"]
ENTRYPOINT ["pathkeeperd"]
