FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock build.rs README.md ./
COPY benches benches
COPY examples examples
COPY migrations migrations
COPY src src
RUN cargo install --locked --path . --root /install

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /data georisk
COPY --from=build /install/bin/georisk /usr/local/bin/georisk
USER 10001
WORKDIR /data
VOLUME /data
# `serve` and `worker` both answer the health check on this port.
ENV GEORISK_LISTEN=0.0.0.0:8080 GEORISK_METRICS_LISTEN=0.0.0.0:8080 GEORISK_LOG_FORMAT=json
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s CMD ["curl", "-fsS", "-o", "/dev/null", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["georisk"]
CMD ["serve"]
