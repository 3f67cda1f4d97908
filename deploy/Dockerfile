# From the top of the checkout: docker build -f deploy/Dockerfile -t terrace .

FROM debian:12-slim AS build
WORKDIR /src
COPY deploy/install-packages deploy/
RUN deploy/install-packages build
COPY . .
RUN deploy/build

FROM debian:12-slim
RUN --mount=source=deploy/install-packages,target=/install-packages \
    /install-packages run && rm -rf /var/lib/apt/lists/*
RUN useradd --system --uid 8470 --home-dir /data terrace && install -d -o terrace /data
COPY --from=build /src/build/bin/terrace-server /src/build/bin/terrace /usr/local/bin/
USER 8470
WORKDIR /data
VOLUME /data
ENV TERRACE_SERVER_LISTEN=0.0.0.0:8470
EXPOSE 8470
HEALTHCHECK --interval=10s --timeout=3s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8470/healthz"]
ENTRYPOINT ["terrace-server"]
CMD ["serve", "/data/terrain.db"]
