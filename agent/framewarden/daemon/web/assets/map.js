// A plan with our station at the centre and north up. It needs no map tiles.

import { h, svg } from "./dom.js";
import { pathsWith } from "./paths.js";
import { metres, say, shortened } from "./words.js";

const [HALF_WIDTH, HALF_HEIGHT, RADIUS, BEAM] = [165, 150, 128, 24];
const LABEL_CHARACTERS = 12;

export function map(station) {
  const furthest = Math.max(0, ...station.neighbours.map((n) => Math.hypot(n.east_m, n.north_m)));
  const ringM = roundUp(Math.max(furthest || 1000, 20) / 2);
  const scale = RADIUS / (2 * ringM);
  const at = (east, north) => [east * scale, -north * scale];
  const masts = [station, ...station.neighbours].map((mast) => {
    const violated = mast !== station && pathsWith(station, mast).some((path) => path.violated);
    const tone = mast === station ? "ours" : violated ? "violated" : "theirs";
    return { mast, tone, point: at(mast.east_m, mast.north_m) };
  });
  const taken = masts.map(({ point: [x, y] }) => [x - 5, y - 5, x + 5, y + 5]);
  const box = [-HALF_WIDTH, -HALF_HEIGHT, 2 * HALF_WIDTH, 2 * HALF_HEIGHT].join(" ");
  const tones = { ours: "ours", theirs: "neighbours", violated: "below" };
  return [
    h("h2", say("map")),
    svg(
      "svg",
      { class: "plan", viewBox: box, role: "img", "aria-label": say("map") },
      [1, 2].map((n) => [
        svg("circle", { class: "ring", r: (n * RADIUS) / 2 }),
        svg("text", { class: "scale", y: (n * RADIUS) / 2 + 12 }, metres(n * ringM)),
      ]),
      svg("text", { class: "scale", y: -RADIUS - 6 }, `↑ ${say("north")}`),
      station.others_m
        .map(([east, north]) => at(east, north))
        .filter(([x, y]) => Math.abs(x) < HALF_WIDTH && Math.abs(y) < HALF_HEIGHT)
        .map(([cx, cy]) => svg("circle", { class: "other", cx, cy, r: 1.5 })),
      [...masts].reverse().map(marker),
      masts.map((each) => label(each, taken)),
    ),
    h("p.key", Object.entries(tones).map(([tone, word]) => h(`span.swatch.${tone}`, say(word)))),
  ];
}

function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [1, 1.5, 2, 2.5, 3, 4, 5, 7, 10].find((step) => step * decade >= value);
}

function marker({ mast, tone, point: [x, y] }) {
  const place = `translate(${x} ${y})`;
  return svg(
    "g",
    { class: tone },
    svg("title", {}, `${mast.id} (${mast.operator})`),
    tone === "violated" && svg("line", { x2: x, y2: y }),
    mast.beam_azimuth_deg != null &&
      svg("path", { d: beam(mast), transform: `${place} rotate(${mast.beam_azimuth_deg})` }),
    mast.frame
      ? svg("circle", { r: 5, transform: place })
      : svg("rect", { x: -4.5, y: -4.5, width: 9, height: 9, transform: place }),
  );
}

function beam(mast) {
  const half = (Math.min(mast.beamwidth_deg ?? 30, 359) * Math.PI) / 360;
  const [x, y] = [BEAM * Math.sin(half), -BEAM * Math.cos(half)];
  return `M0 0L${-x} ${y}A${BEAM} ${BEAM} 0 ${+(half > Math.PI / 2)} 1 ${x} ${y}Z`;
}

/** Below or above the mast, where there is room; the worst neighbours choose first. */
function label({ mast, point: [x, y] }, taken) {
  const shown = shortened(mast.id, LABEL_CHARACTERS);
  const half = [...shown].reduce((sum, character) => sum + (/[ -?a-~]/.test(character) ? 3.6 : 6), 0);
  const middle = Math.max(half - HALF_WIDTH, Math.min(HALF_WIDTH - half, x));
  const free = [y + 7, y - 21]
    .map((top) => [middle - half, top, middle + half, top + 14])
    .find((a) => taken.every((b) => a[2] < b[0] || b[2] < a[0] || a[3] < b[1] || b[3] < a[1]));
  if (!free) return null;
  taken.push(free);
  return svg("text", { x: middle, y: free[1] + 11 }, shown);
}
