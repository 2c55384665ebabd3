"""A fake broker. It retains, and on a bad day loses, repeats, delays and reorders."""

import heapq
import itertools
import random
from collections import Counter

_LONGEST_DELAY_S = 8


class Broker:
    def __init__(self):
        self.retained, self.mishaps = {}, Counter()
        self.trouble = 0  # the chance of each kind of mishap
        self._clients, self._wills, self._on_the_way = [], {}, []
        self._rng, self._order = random.Random(0), itertools.count()

    def connect(self, client, will):
        self._clients.append(client)
        self._wills[client] = will
        return list(self.retained.items())

    def drop(self, client, now_s):
        if client in self._wills:
            self._clients.remove(client)
            self.publish([self._wills.pop(client)], now_s)

    def publish(self, publications, now_s):
        for topic, payload, retain in publications:
            if retain:
                self.retained[topic] = payload
            for client in self._clients:
                copies = 0 if self._befalls("lost") else 1 + self._befalls("repeated")
                for _ in range(copies):
                    delay_s = self._befalls("delayed") * self._rng.uniform(1, _LONGEST_DELAY_S)
                    letter = now_s + delay_s, next(self._order), client, topic, payload
                    heapq.heappush(self._on_the_way, letter)

    def deliver(self, now_s):
        """How many."""
        count = 0
        while self._on_the_way and self._on_the_way[0][0] <= now_s:
            *_, client, topic, payload = heapq.heappop(self._on_the_way)
            if client in self._wills:
                client.receive(topic, payload)
                count += 1
        return count

    def _befalls(self, mishap):
        happens = self.trouble > 0 and self._rng.random() < self.trouble
        self.mishaps[mishap] += happens
        return happens
