# `make image` publishes the program into out/image first.
ARG BASE=mcr.microsoft.com/dotnet/runtime-deps:10.0-noble-chiseled
FROM ${BASE}
COPY out/image/ /app/
ENV PATH=/app:/usr/local/bin:/usr/bin:/bin
USER 1654:1654
ENTRYPOINT ["/app/edgetier"]
