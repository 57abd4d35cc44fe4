FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY src ./src
RUN python -m venv /opt/shoploom \
    && /opt/shoploom/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
# A container that is run under another user id is in group 0.
RUN useradd --uid 10001 --create-home shoploom \
    && install --directory --owner shoploom --group 0 --mode 770 /data /cache
COPY --from=build /opt/shoploom /opt/shoploom
# Compiled code suits one CPU model only, so it is made on first start and kept in /cache.
ENV PATH=/opt/shoploom/bin:$PATH \
    SHOPLOOM_HOST=0.0.0.0 \
    SHOPLOOM_PORT=8000 \
    SHOPLOOM_DATA_DIR=/data \
    SHOPLOOM_CACHE_DIR=/cache
USER 10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=120s \
    CMD ["python", "-c", "import httpx, os; httpx.get(f'http://127.0.0.1:{os.environ[\"SHOPLOOM_PORT\"]}/healthz', trust_env=False).raise_for_status()"]
CMD ["shoploom", "serve"]
