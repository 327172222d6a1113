# From the project's root: docker build -f deploy/Dockerfile -t faultreplay .
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml README.md deploy/constraints.txt ./
COPY records records
COPY workers workers
COPY service service
RUN python -m venv /opt/faultreplay \
    && /opt/faultreplay/bin/pip install --no-cache-dir --constraint constraints.txt ".[postgres]"

FROM python:3.11-slim
COPY --from=build /opt/faultreplay /opt/faultreplay
RUN useradd --system --uid 10001 faultreplay && install -d -m 700 -o faultreplay /data
ENV PATH=/opt/faultreplay/bin:$PATH \
    OPENBLAS_NUM_THREADS=1 \
    FAULTREPLAY_DATA_DIR=/data \
    FAULTREPLAY_HOST=0.0.0.0
USER faultreplay
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=10)"]
ENTRYPOINT ["faultreplay"]
CMD ["serve"]
