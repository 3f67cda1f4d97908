# From the top of the checkout: docker build -f deploy/Dockerfile -t terrace .

FROM debian:12-slim AS build
WORKDIR /src
COPY deploy/install-packages deploy/
RUN deploy/install-packages build
COPY . .
RUN cmake -S . -B build -G Ninja --log-level=WARNING \
    && cmake --build build --parallel "$(nproc)" --target terrace-server terrace

FROM debian:12-slim
COPY deploy/install-packages /
RUN /install-packages run && rm -rf /install-packages /var/lib/apt/lists/*
RUN useradd --system --uid 8470 --home-dir /data terrace && install -d -o terrace /data
COPY --from=build /src/build/bin/terrace-server /src/build/bin/terrace /usr/local/bin/
USER 8470
WORKDIR /data
# Large imports spill to /var/tmp. As a volume it is on disk, and writable in a read-only container.
VOLUME /data /var/tmp
ENV TERRACE_SERVER_LISTEN=0.0.0.0:8470
EXPOSE 8470
HEALTHCHECK --interval=10s --timeout=3s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8470/healthz"]
ENTRYPOINT ["terrace-server"]
CMD ["serve", "/data/terrain.db"]
