// The journal's latest entries for this station and the site, newest first.

import { h } from "./dom.js";
import { entryOf } from "./verdict.js";
import { clockTime, knows, language, say } from "./words.js";

const SHOWN = 10;
const TONES = { alarm: "bad", decision: "declared", write: "declared" };

export function events(station, status, catalogue) {
  const ours = status.events.filter((event) => !event.station || event.station === station.id);
  const line = (event) =>
    h(
      "li",
      h("time", { datetime: event.time }, clockTime(event.time)),
      h(`span.tag.${TONES[event.kind] ?? "plain"}`, knows(`event.${event.kind}`) ? say(`event.${event.kind}`) : event.kind),
      h("div", title(event, catalogue), event.kind !== "cleared" && h("p.muted", { lang: "en" }, event.message)),
    );
  return [h("h2", say("events")), h("ol.events", ours.slice(-SHOWN).reverse().map(line))];
}

function title({ kind, name }, catalogue) {
  if (kind === "alarm" || kind === "cleared") return entryOf(name, catalogue).title[language];
  const key = `did.${name.replace(/^would-/, "")}`;
  if (!knows(key)) return null;
  return name.startsWith("would-") ? say("would", say(key)) : say(key);
}
