// DU for each neighbour: four kinds of path, each way.

import { h, nameOf } from "./dom.js";
import { duration, floored, metres, named, say, tenths } from "./words.js";

const KINDS = ["bs-bs", "bs-ue", "ue-bs", "ue-ue"];

export const pathsWith = (station, { operator, id }) =>
  station.paths.filter((path) => path.neighbour === id && path.neighbour_operator === operator);

export const partOf = (shown, all) => shown < all && h("small", say("worstOf", shown, all));

export function paths(station, status) {
  const heading = h("h2", say("paths"), partOf(station.neighbours.length, status.neighbour_count));
  if (!station.neighbours.length) return [heading, h("p.muted", say("none"))];
  return [
    heading,
    h("div.neighbours", station.neighbours.map((each) => block(each, pathsWith(station, each)))),
    h("p.key", say("pathsKey")),
  ];
}

function block(neighbour, found) {
  const ends = (kind) => kind.split("-").map((end) => say(end));
  const line = (direction) =>
    h(
      "tr",
      h("th", { scope: "row" }, say(direction)),
      KINDS.map((kind) => cell(found.find((p) => p.kind === kind && p.direction === direction))),
    );
  const terrain = found.flatMap(overTerrain).filter(Boolean);
  const distance = metres(Math.hypot(neighbour.east_m, neighbour.north_m));
  return h(
    "div.neighbour",
    h("h3", nameOf(neighbour.id), h("small", nameOf(neighbour.operator)), h("small", distance)),
    h("p.tags", tags(neighbour, found)),
    neighbour.contact && h("p.muted", "☎ ", h("bdi", neighbour.contact)),
    h(
      "table.du",
      h("tr", h("td"), KINDS.map(ends).map(([from, to]) => h("th", from, h("br"), `→ ${to}`))),
      line("outgoing"),
      neighbour.frame && line("incoming"),
    ),
    terrain.length > 0 && h("p.tags", terrain),
    neighbour.accepting_costs?.map((cost) => h("p", say("wouldCap", named(cost.station), floored(cost.power_cap_dbm)))),
    [...(neighbour.changes ?? []), ...(neighbour.problems ?? [])].map((problem) => h("p.muted", { lang: "en" }, problem)),
  );
}

function cell(path) {
  if (!path) return h("td.idle", "–");
  const watched = path.active && path.disposition !== "report";
  const tone = path.violated ? "violated" : watched ? "met" : "idle";
  return h(
    `td.${tone}`,
    { title: path.message },
    h("b", figure(path.du_db, path)),
    h("small", path.violated && "✕ ", say("needs", +path.target_db.toFixed(1))),
    h("small", say("miss", chance(path.miss_probability))),
  );
}

// Just short of its target, it must not be rounded up to it.
const figure = (du, path) => (Math.abs(du - path.target_db) < 0.1 ? floored(du) : tenths(du));

const chance = (share) => (share < 0.005 ? "<1" : share > 0.995 ? ">99" : Math.round(100 * share));

function overTerrain(path) {
  const voids = Math.ceil(path.terrain_void_percent);
  if (path.du_terrain_db == null) {
    return voids > 0 && path.direction === "outgoing" && h("span.tag.plain", say("noTerrain"));
  }
  return [
    h(
      `span.tag.${path.fails_only_over_terrain ? "assumed" : "plain"}`,
      { title: say("terrainLoss", tenths(path.terrain_loss_db)) },
      say("overTerrain", say(path.direction), figure(path.du_terrain_db, path)),
    ),
    voids > 0 && path.direction === "outgoing" && h("span.tag.plain", say("voids", voids)),
  ];
}

function tags(neighbour, found) {
  const heard = neighbour.source === "mqtt";
  const tag = (tone, ...words) => h(`span.tag.${tone}`, say(...words));
  return [
    neighbour.standing && tag(neighbour.standing === "accepted" ? "plain" : "assumed", `standing.${neighbour.standing}`),
    neighbour.refused && tag("plain", "refused"),
    neighbour.both_yield && tag("assumed", "bothYield"),
    heard ? tag("plain", "heard", duration(neighbour.age_s)) : tag("declared", "siteFile"),
    neighbour.stale && tag("assumed", "stale"),
    neighbour.online === false && neighbour.standing !== "offline" && tag("assumed", "offline"),
    heard && !neighbour.measured.length && tag("declared", "theirValues"),
    neighbour.timing?.declared && tag("declared", "theirLock"),
    neighbour.frame ? !neighbour.rf_on && tag("plain", "rfOff") : tag("plain", "receiver"),
    found.some((p) => p.disposition !== "report" && p.out_of_range.length) && tag("declared", "outOfRange"),
  ];
}
