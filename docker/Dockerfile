# From the root of the repository:
#
#   docker build -f docker/Dockerfile -t cornercut .
#
# Where there is no registry, run docker/make_base_image.sh and add
# --build-arg BASE_IMAGE=cornercut-base.
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
# Debian's stable archive keeps only the latest security fix of a package.
# hadolint ignore=DL3008
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        cmake g++ libabsl-dev libcli11-dev libeigen3-dev libgrpc++-dev libhwy-dev \
        libprotobuf-dev libssl-dev libsuitesparse-dev ninja-build pkgconf prometheus-cpp-dev \
        protobuf-compiler protobuf-compiler-grpc \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*

# The generated code seldom changes, so it gets a layer of its own. Empty files
# stand in for the parts that come later, and for those the image does not need.
WORKDIR /source
COPY CMakeLists.txt ./
COPY cmake cmake
COPY proto proto
RUN mkdir client core server \
    && truncate --size=0 cmake/Install.cmake client/CMakeLists.txt core/CMakeLists.txt \
        server/CMakeLists.txt \
    && cmake -S . -B /build -G Ninja -DCORNERCUT_BUILD_TESTS=OFF -DCORNERCUT_BUILD_CLI=OFF \
        -DCMAKE_UNITY_BUILD=ON \
    && cmake --build /build --target cornercut_service

COPY core core
COPY server server
COPY docker/collect_runtime.sh ./
RUN cmake /build \
    && cmake --build /build --target cornercut-server \
    && ./collect_runtime.sh /build/bin/cornercut-server /runtime

FROM scratch
COPY --from=build /runtime /
USER 65532:65532
ENV PATH=/usr/local/bin \
    CORNERCUT_LISTEN=0.0.0.0:50051 \
    CORNERCUT_HEALTH_LISTEN=0.0.0.0:50052 \
    CORNERCUT_METRICS_LISTEN=0.0.0.0:9464
EXPOSE 50051 50052 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["cornercut-server", "--probe"]
ENTRYPOINT ["cornercut-server"]
