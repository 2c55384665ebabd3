// Where the station stands among its agreed sites, and the steps of a move.

import { h } from "./dom.js";
import { reason, row } from "./station.js";
import { named, say } from "./words.js";

export function relocation({ relocation: { site, agreed, problems, sites, move } }) {
  if (sites.length < 2 && !problems.length && !move) return null; // it stands where it always has
  const standing = agreed ? h("span.tag.measured", say("agreed")) : h("span.tag.bad", say("notAgreed"));
  return [
    h("h2", say("relocation")),
    h(
      "table.facts",
      row(say("at"), [site && `${named(site)} `, standing, problems.map(reason)]),
      row(say("agreedSites"), sites.map(({ name }) => named(name)).join(", ")),
    ),
    move && [
      h("h3", say("move", named(move.to)), " ", h("span.tag.plain", say(`move.${move.ended}`))),
      h("ol.steps", move.steps.map(step)),
      reason(move.waiting_for),
    ],
  ];
}

function step({ name, state }, index) {
  return h(`li.${state}`, state === "done" ? "✓ " : `${index + 1}. `, say(`step.${name}`));
}
