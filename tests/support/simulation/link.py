"""A site's real protocol on the fake broker, in place of the daemon's exchange."""

from framewarden.exchange.protocol import SiteProtocol

SETTLE_S = 2  # how long the daemon waits for a silent broker


class Link:
    def __init__(self, gateway):
        self._gateway, self._district = gateway, gateway.district
        core = gateway.core
        self.protocol = SiteProtocol(core.site, gateway.rows, gateway.now, core.table)
        self.connected = self.waited = False
        self.made_at_s = self._district.now_s

    @property
    def date_agreed_ns(self):
        return self.protocol.date_agreed_ns

    @property
    def left_on_broker(self):
        return self.protocol.left_on_broker

    def is_published(self, station):
        return self.connected and self.protocol.is_published(station)

    def keep_up(self):
        gateway = self._gateway
        if gateway.has_network and not self.connected:
            self._connect()
        elif not gateway.has_network and (self.connected or self._gives_up()):
            self.close()
            self.waited = True
            gateway.reassess()
        self.protocol.tick(gateway.now)

    def speak(self):
        if self.connected:
            self.publish(self.protocol.due(self._gateway.now))

    def publish(self, publications):
        self._district.broker.publish(publications, self._district.now_s)

    def close(self):
        self._district.broker.drop(self, self._district.now_s)
        self.connected = False

    def receive(self, topic, payload):
        revision = self.protocol.table.revision
        self._take(topic, payload, retained=False)
        if revision != self.protocol.table.revision:
            with self._gateway.running():
                self._gateway.reassess()

    def _gives_up(self):
        return not self.waited and self._district.now_s - self.made_at_s >= SETTLE_S

    def _connect(self):
        gateway, district = self._gateway, self._district
        will = self.protocol.begin_session(district.new_id(), gateway.now)
        for topic, payload in district.broker.connect(self, will):
            self._take(topic, payload, retained=True)
        self.connected = self.waited = True
        district.witness.connected(gateway)
        self.publish([self.protocol.status(gateway.now, online=True)])
        gateway.carry_out(gateway.core.connected(gateway.now))

    def _take(self, topic, payload, *, retained):
        self._district.count("messages")
        self.protocol.receive(topic, payload, retained=retained, now=self._gateway.now)
        self._district.witness.heard(self._gateway, topic, payload)
