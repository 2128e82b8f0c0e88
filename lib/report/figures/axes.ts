/** The range and the tick labels of an axis. */

import { type Axis, extent, type Facet, type Tick } from "./drawing.ts";
import { clipped, LINE, widthOf } from "./markup.ts";

/** An axis that is ready to draw. */
export interface Scale {
  readonly type: "linear" | "log";
  readonly domain: readonly [number, number];
  readonly ticks: readonly Tick[];
}

/** Every value that a facet draws along one of its axes. */
function* valuesOn(facet: Facet, side: "x" | "y"): Generator<number> {
  yield* facet[side].include ?? [];
  for (const { points } of facet.layers) {
    for (const point of points) yield* side === "x" ? point.slice(0, 1) : point.slice(1);
  }
}

/** A tick at `at`, with the digits that tell it from neighbours `step` away. */
function numbered(at: number, step: number, size: number): Tick {
  const place = Math.floor(Math.log10(step) + 1e-9);
  const text = at === 0 ? "0" : size >= 1e-3 && size < 1e7
    ? at.toLocaleString("en-US", {
      minimumFractionDigits: Math.max(0, -place),
      maximumFractionDigits: Math.max(0, -place),
    })
    : Number(at.toPrecision(12)).toExponential().replace("+", "");
  return { at, text: text.replaceAll("-", "−") };
}

const integers = (from: number, to: number): number[] =>
  Array.from({ length: Math.floor(to) - Math.ceil(from) + 1 }, (_, i) => Math.ceil(from) + i);

/** Sets of ticks for an axis, from the finest to the coarsest. */
function* choices({ ticks, type }: Axis, { type: scale, domain }: Scale): Generator<Tick[]> {
  const [low, high] = domain, inside = ({ at }: Tick): boolean => at >= low && at <= high;
  if (ticks) {
    const years = ticks.every(({ text }) => /^\d+$/.test(text));
    for (const every of [1, 2, 4, 5, 10, 12, 20, 40, 60, 100]) {
      const round = ticks.filter(({ text }) => Number(text) % every === 0);
      if (years && round.length > 2 && 100 % every === 0) yield round;
      else yield ticks.filter((_, i) => i % every === 0);
    }
    for (let n = 6; n > 0; n--) yield ticks.filter((_, i) => i % Math.ceil(ticks.length / n) === 0);
    return;
  }
  if (scale === "log" && high / low > 8) {
    const powers = integers(Math.log10(low) - 1, Math.log10(high));
    const tick = (m: number, e: number): Tick => numbered(m * 10 ** e, 10 ** e, m * 10 ** e);
    yield powers.flatMap((e) => [1, 2, 5].map((m) => tick(m, e))).filter(inside);
    yield powers.flatMap((e) => [1, 3].map((m) => tick(m, e))).filter(inside);
    for (let every = 1;; every++) {
      yield powers.filter((e) => e % every === 0).map((e) => tick(1, e)).filter(inside);
    }
  }
  for (let e = Math.floor(Math.log10(high - low)) - 1;; e++) {
    for (const step of [1, 2, 5].map((m) => m * 10 ** e)) {
      if (type === "whole" && step < 1) continue;
      const size = Math.max(-low, high);
      yield integers(low / step, high / step).map((i) => numbered(i * step, step, size));
    }
  }
}

/** The scale of one axis of a facet, with as many labels as `length` pixels hold without touching. */
export function scaleOf(facet: Facet, side: "x" | "y", length: number, room: number): Scale {
  const axis = facet[side];
  const cut = axis.ticks?.map(({ at, text }) => ({ at, text: clipped(text, room) }));
  if (axis.type === "rows" && cut) {
    return { type: "linear", domain: [cut[cut.length - 1].at + 0.6, cut[0].at - 0.6], ticks: cut };
  }
  const [least, most] = extent(valuesOn(facet, side)), log = axis.type === "log" && least > 0;
  const place = log ? Math.log : (value: number): number => value;
  const [low, high] = least <= most ? [place(least), place(most)] : [0, 0];
  const flat = high - low <= 1e-9 * Math.max(-low, high);
  const pad = flat ? Math.abs(low) / 10 || 1 : (high - low) * 11 / length;
  const [from, to] = [low - pad, high + pad];
  const scale: Scale = {
    type: log ? "log" : "linear",
    domain: log ? [Math.exp(from), Math.exp(to)] : [from, to],
    ticks: [],
  };
  const apart = (a: Tick, b: Tick): boolean =>
    (place(b.at) - place(a.at)) / (to - from) * length >=
      (side === "y" ? 1.5 * LINE : (widthOf(a.text) + widthOf(b.text)) / 2 + 10);
  for (const ticks of choices({ ...axis, ticks: cut }, scale)) {
    const clear = ticks.every((tick, i) => i === 0 || apart(ticks[i - 1], tick));
    if (clear && ticks.length <= 12) return { ...scale, ticks };
  }
  return scale;
}
