# The daemon, without the demo and planning extras. See docs/deployment.md.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS runtime
# The three libraries are for chronyc.
RUN apt-get update \
 && apt-get install -y --no-install-recommends \
    ca-certificates python3 libedit2 libgnutls30 libnettle8 \
 && rm -rf /var/lib/apt/lists/*

FROM runtime AS build
WORKDIR /clocks
# Only the query programs are kept: nothing in the image can set a clock.
RUN apt-get update \
 && apt-get install -y --no-install-recommends python3-venv \
 && apt-get download chrony linuxptp \
 && for package in ./*.deb; do dpkg-deb --extract "$package" all; done \
 && install -D -t kept/bin all/usr/bin/chronyc all/usr/sbin/pmc \
 && install -D -m 644 -t kept/share/doc/chrony all/usr/share/doc/chrony/copyright \
 && install -D -m 644 -t kept/share/doc/linuxptp all/usr/share/doc/linuxptp/copyright
WORKDIR /source
COPY requirements/agent.txt requirements/
RUN python3 -m venv /opt/framewarden \
 && /opt/framewarden/bin/pip install --no-cache-dir --require-hashes -r requirements/agent.txt
COPY . .
RUN /opt/framewarden/bin/pip install --no-cache-dir --no-deps . \
 && /opt/framewarden/bin/pip uninstall --yes pip setuptools

FROM runtime
COPY --from=build /clocks/kept /usr/local
COPY --from=build /opt/framewarden /opt/framewarden
ENV PATH=/opt/framewarden/bin:/usr/local/bin:/usr/sbin:/usr/bin \
    FRAMEWARDEN_PORT=9787
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin framewarden \
 && install -d -o framewarden -g framewarden -m 700 /var/lib/framewarden \
 && chronyc -v && pmc -v
USER 10001:10001
VOLUME /var/lib/framewarden
EXPOSE 9787
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s CMD ["python3", "-I", "-S", "-c", \
    "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['FRAMEWARDEN_PORT']), timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["framewarden"]
CMD ["run", "/etc/framewarden/site.yaml"]
