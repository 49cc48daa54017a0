# Any Debian or Ubuntu image will do as the base.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/lib/packages.sh scripts/lib/
RUN bash -c 'source scripts/lib/packages.sh && need build package'
COPY . .
RUN cmake -B build -G Ninja && cmake --build build --target package

FROM ${BASE}
# The package brings the libraries, and the font for the labels of plots.
COPY --from=build /src/build/cweno_*.deb /tmp/
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/cweno_*.deb \
    && apt-get clean && rm -rf /tmp/cweno_*.deb /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /data \
               --shell /usr/sbin/nologin cweno \
    && install -d -o cweno -g cweno -m 700 /data

# Listening beyond loopback makes the daemon create a token, and print it, unless one is set.
ENV CWENO_HOST=0.0.0.0 CWENO_PORT=8080 CWENO_DATA=/data XDG_CACHE_HOME=/tmp
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=10s CMD ["cweno", "health"]
ENTRYPOINT ["cweno"]
CMD ["serve"]
