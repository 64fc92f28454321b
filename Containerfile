# Shoal with all that it needs, for machines where you cannot install packages.
# docs/installing.md says how to build the image, and docs/clusters.md how to run it under Slurm.
ARG BASE=debian:13
FROM ${BASE}
ENV LANG=C.UTF-8

# The packages come first, so that a change to the sources does not install them again.
WORKDIR /opt/shoal
COPY packages.txt ./
COPY scripts scripts/
RUN scripts/deps build report

# The sources and the compiler stay, for plugins and for `make test`.
COPY . ./
RUN make clean && make install
CMD ["shoal", "--help"]
