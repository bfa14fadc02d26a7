# docker build --target cpu -t quakeida .
# docker build --target cuda -t quakeida:cuda .
# docs/clusters.md says how to use it under Apptainer.
FROM python:3.12-slim AS cpu

COPY pyproject.toml README.md LICENSE /src/
COPY quakeida /src/quakeida
# Outside any home, because Apptainer runs as the caller and mounts their home over the image's.
RUN python -m venv /opt/quakeida && /opt/quakeida/bin/pip install --no-cache-dir "/src[s3]"
RUN useradd --create-home --uid 1000 quakeida && install -d -o quakeida /study

ENV PATH=/opt/quakeida/bin:$PATH
USER quakeida
WORKDIR /study
ENTRYPOINT ["quakeida"]

# CUDA comes in wheels, and the driver from the host: docker run --gpus all, or apptainer run --nv.
FROM cpu AS cuda
USER root
RUN pip install --no-cache-dir "/src[gpu]"
ENV NVIDIA_VISIBLE_DEVICES=all NVIDIA_DRIVER_CAPABILITIES=compute,utility
USER quakeida
